import { Button, Form, Inline, LoadingButton, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { FieldProblem } from '../platform/refusal';
import { Dialog } from './dialog';
import type { Binding } from './fields';
import { Problem } from './loaded';
import { type Action, useAction } from './use-action';

export interface Draft<Values, Result = unknown> {
  values: Values;
  set(change: Partial<Values>): void;
  /** Props for a field. `path` is where the server reports its errors, such as `options.timeoutSeconds`. */
  field<Name extends keyof Values & string>(name: Name, path?: string): Binding<Values[Name]>;
  submit: Action<Result>;
  /** The server's complaints that no field on the screen has shown. */
  unplaced(): FieldProblem[];
}

/** A form's values. The server alone validates them, and its errors go beside the fields that they name. */
export function useDraft<Values extends object, Result>(
  initial: Values,
  save: (values: Values) => Promise<Result>,
): Draft<Values, Result> {
  const [values, setValues] = useState(initial);
  const submit = useAction(() => save(values));
  const problems = submit.error?.problems ?? [];
  const placed = new Set<FieldProblem>();
  const set = (change: Partial<Values>): void => setValues((last) => ({ ...last, ...change }));
  return {
    values,
    set,
    submit,
    field(name, path = name) {
      const own = problems.filter((problem) => `${problem.path.join('.')}.`.startsWith(`${path}.`));
      for (const problem of own) placed.add(problem);
      return {
        value: values[name],
        onChange: (value) => setValues((last) => ({ ...last, [name]: value })),
        error: [...new Set(own.map(({ message }) => message))].join(' ') || undefined,
      };
    },
    unplaced: () => problems.filter((problem) => !placed.has(problem)),
  };
}

type Submittable = Pick<Draft<unknown>, 'submit' | 'unplaced'>;

/** Goes after the fields, so that it knows which errors they have shown. */
export function DraftProblem({ draft }: { draft: Submittable }): ReactNode {
  const { error } = draft.submit;
  if (!error?.problems.length) return <Problem error={error} />;
  const unplaced = draft
    .unplaced()
    .map(({ path, message }) => (path.length ? `${path.join('.')}: ${message}` : message));
  return (
    <SectionMessage appearance="error">
      <Text>{unplaced.join(' ') || 'Correct the marked fields and try again.'}</Text>
    </SectionMessage>
  );
}

interface DraftFormProps {
  draft: Submittable;
  submitLabel: string;
  onCancel?(): void;
  children: ReactNode;
}

export function DraftForm({ draft, submitLabel, onCancel, children }: DraftFormProps): ReactNode {
  return (
    <Form onSubmit={draft.submit.run}>
      <Stack space="space.200">
        {children}
        <DraftProblem draft={draft} />
        <Inline space="space.100">
          <LoadingButton type="submit" appearance="primary" isLoading={draft.submit.isRunning}>
            {submitLabel}
          </LoadingButton>
          {onCancel && (
            <Button appearance="subtle" onClick={onCancel}>
              Cancel
            </Button>
          )}
        </Inline>
      </Stack>
    </Form>
  );
}

interface DraftDialogProps extends Omit<DraftFormProps, 'onCancel'> {
  title: string;
  onClose(): void;
}

export function DraftDialog({ draft, title, submitLabel, onClose, children }: DraftDialogProps): ReactNode {
  return (
    <Dialog
      title={title}
      onClose={onClose}
      action={
        <LoadingButton appearance="primary" isLoading={draft.submit.isRunning} onClick={draft.submit.run}>
          {submitLabel}
        </LoadingButton>
      }
    >
      {children}
      <DraftProblem draft={draft} />
    </Dialog>
  );
}
