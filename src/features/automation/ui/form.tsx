import { view } from '@forge/bridge';
import ForgeReconciler, { Form, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { ResultOf } from '../../../platform/resolver';
import { asCallError, caller } from '../../../ui/call';
import { type Binding, SelectField, TextField } from '../../../ui/fields';
import { Loaded, Problem } from '../../../ui/loaded';
import { useLoaded } from '../../../ui/use-loaded';
import type { FormOperations } from '../operations';
import { dataWarning } from './data-warning';

type Inputs = Partial<Record<'endpointId' | 'name' | 'issueKey' | 'data', string>>;
type Endpoints = ResultOf<FormOperations['listEndpoints']>;

const call = caller<FormOperations>();
const NEW_ACTION: Inputs = { issueKey: '{{issue.key}}' };
const HOW_TO_ALLOW = 'A Jira admin can allow Automation rules in the settings of an endpoint in Hookline.';

function labelOf({ id, uid, name, status }: Endpoints[number], all: Endpoints): string {
  const isShared = all.some((other) => other.name === name && other.id !== id);
  const notes = [isShared && (uid ?? id), status !== 'active' && status].filter(Boolean);
  return notes.length > 0 ? `${name} (${notes.join(', ')})` : name;
}

function Fields({ saved, endpoints }: { saved: Inputs; endpoints: Endpoints }): ReactNode {
  const [inputs, setInputs] = useState(Object.values(saved).some(Boolean) ? saved : NEW_ACTION);
  const [error, setError] = useState<Error>();
  const submit = (values: Inputs): Promise<void> =>
    view.submit(values).then(
      () => setError(undefined),
      (thrown) => setError(asCallError(thrown)),
    );
  const field = (name: keyof Inputs): Binding<string> => ({
    value: inputs[name] ?? '',
    onChange(value) {
      const changed = { ...inputs, [name]: value };
      setInputs(changed);
      // Automation enables its Next button only once it has been told of a change.
      void submit(changed);
    },
  });
  const chosen = endpoints.find(({ id, uid }) => id === inputs.endpointId || uid === inputs.endpointId);
  const isGone = Boolean(inputs.endpointId) && !chosen;
  const warning = dataWarning(inputs.data ?? '');
  return (
    <Form onSubmit={() => submit(inputs)}>
      <Stack space="space.200">
        {endpoints.length === 0 && (
          <SectionMessage title="No endpoint is open to rules">
            <Text>{HOW_TO_ALLOW}</Text>
          </SectionMessage>
        )}
        <SelectField
          label="Endpoint"
          isRequired
          placeholder="Choose where to send it"
          help={endpoints.length > 0 ? `Is one missing? ${HOW_TO_ALLOW}` : undefined}
          choices={endpoints.map((endpoint) => ({ value: endpoint.id, label: labelOf(endpoint, endpoints) }))}
          {...field('endpointId')}
          value={chosen?.id ?? ''}
          error={isGone ? "This rule's endpoint was deleted, or no longer allows rules. Choose another." : undefined}
        />
        <TextField
          label="Event name"
          placeholder="SLA breached"
          help="Tells the receiver what happened. In a chat, it is in the message's title."
          {...field('name')}
        />
        <TextField
          label="Issue key"
          help="The issue's summary, status and people are sent with the event. Leave it empty to send no issue."
          {...field('issueKey')}
        />
        <TextField
          label="Data"
          rows={4}
          isMonospaced
          help="Plain text or JSON. You can use smart values, such as {{issue.summary}}."
          {...field('data')}
        />
        {warning && (
          <SectionMessage appearance="warning">
            <Text>{warning}</Text>
          </SectionMessage>
        )}
        <Problem error={error} />
      </Stack>
    </Form>
  );
}

function ActionForm(): ReactNode {
  const needs = useLoaded(() => Promise.all([view.getContext(), call('listEndpoints', {})]));
  return (
    <Loaded state={needs}>
      {([{ extension }, endpoints]) => <Fields saved={extension.data?.inputs ?? {}} endpoints={endpoints} />}
    </Loaded>
  );
}

ForgeReconciler.render(<ActionForm />);
