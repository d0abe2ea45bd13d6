import React, { type ReactNode } from 'react';
import { type Binding, CheckField, SelectField, TextField } from '../../ui/fields';
import { counted, exactly } from '../format';
import { JIRA_APPLICATION } from '../jira-application';
import { Columns } from '../parts/layout';
import { PairsField } from '../parts/pairs-field';
import { ApplicationPicker } from '../parts/pickers';
import { ErrorPlace } from '../transforms/error-place';
import type { EndpointDraft } from './endpoint-values';
import { OptionGroup } from './option-group';
import type { WarningAt } from './trial';

export function FilterOptions({
  draft: { field, values },
  warningAt,
}: {
  draft: EndpointDraft;
  warningAt: WarningAt;
}): ReactNode {
  const fields = {
    jql: field('jql', 'options.jql'),
    condition: field('condition', 'options.condition'),
    cascade: field('cascadeDeletes', 'options.cascadeDeletes'),
  };
  const settings = [
    values.jql && 'JQL',
    values.condition && 'A condition',
    values.cascadeDeletes && 'Cascading deletions',
  ];
  return (
    <OptionGroup title="More filters" settings={settings} otherwise="JQL and JSONata" fields={fields}>
      <TextField
        label="JQL"
        placeholder="labels = outage"
        help="An event is sent only if its issue matches. Clauses on the project, type, status and key cost no call to Jira. Others cost a search, which cannot find a deleted issue."
        warning={warningAt('jql')}
        {...fields.jql}
      />
      <TextField
        label="Condition"
        isMonospaced
        placeholder='$contains(data.issue.fields.summary, "outage")'
        help="A JSONata expression over the event. It is sent only if this is true."
        warning={warningAt('condition')}
        {...fields.condition}
      />
      <ErrorPlace expression={values.condition} error={fields.condition.error ?? warningAt('condition')} />
      <CheckField
        label="Also report what is deleted along with a project or an issue"
        help="Jira itself reports only the project or issue, and not its issues, comments or attachments."
        {...fields.cascade}
      />
    </OptionGroup>
  );
}

const METHODS = (['POST', 'PUT', 'PATCH'] as const).map((value) => ({ value, label: value }));

export function RequestOptions({ draft: { field, values } }: { draft: EndpointDraft }): ReactNode {
  const fields = {
    method: field('method', 'options.method'),
    headers: field('headers'),
    computed: field('computedHeaders', 'options.headers'),
    query: field('query', 'options.query'),
  };
  const headers = values.headers.length + values.computedHeaders.length;
  const settings = [
    values.method,
    headers > 0 && counted(headers, 'header'),
    values.query.length > 0 && counted(values.query.length, 'query parameter'),
  ];
  return (
    <OptionGroup title="Method and headers" settings={settings} otherwise="" fields={fields}>
      <SelectField label="Method" choices={METHODS} {...fields.method} />
      <PairsField
        title="Fixed headers"
        help="One that looks like a credential is stored as a secret, and never shown again."
        nameLabel="Header"
        valueLabel="Value"
        addLabel="Add header"
        {...fields.headers}
      />
      <PairsField
        title="Headers from the event"
        help="Each value is a JSONata expression."
        nameLabel="Computed header"
        valueLabel="Expression"
        placeholder="data.issue.key"
        addLabel="Add computed header"
        {...fields.computed}
      />
      <PairsField
        title="Query parameters from the event"
        help="They are added to the URL."
        nameLabel="Parameter"
        valueLabel="Expression"
        placeholder="data.issue.key"
        addLabel="Add parameter"
        {...fields.query}
      />
    </OptionGroup>
  );
}

/** The server states a limit in bare seconds, where the admin has typed a unit. */
function timed(field: Binding<string>): Binding<string> {
  const error = field.error?.replace(/(?<=Give at (?:most|least) )\d+(?=\.)/g, (seconds) => exactly(Number(seconds)));
  return { ...field, error };
}

export function TimingOptions({ draft: { field, values } }: { draft: EndpointDraft }): ReactNode {
  const fields = {
    quiet: timed(field('quietTime', 'options.coalesce.quietSeconds')),
    longest: timed(field('longestWindow', 'options.coalesce.maxSeconds')),
    coalesces: field('coalesces', 'options.coalesce'),
    batchEvents: field('batchEvents', 'options.batch.maxEvents'),
    batchTime: timed(field('batchTime', 'options.batch.maxSeconds')),
    batches: field('batches', 'options.batch'),
    ordered: field('ordered', 'options.ordered'),
    delay: timed(field('delay', 'options.delaySeconds')),
    throttle: field('throttleRate'),
  };
  const settings = [
    values.coalesces && 'Quick edits merged',
    values.batches && 'In batches',
    values.ordered && 'In order',
    values.delay && `Delayed by ${values.delay}`,
    values.throttleRate && `At most ${values.throttleRate} a second`,
  ];
  return (
    <OptionGroup title="Timing" settings={settings} otherwise="Each event at once" fields={fields}>
      <CheckField
        label="Merge quick edits of an issue into one request"
        help="The request lists every change."
        {...fields.coalesces}
      />
      {values.coalesces && (
        <Columns>
          <TextField label="Send after no edit for" {...fields.quiet} />
          <TextField label="Send at the latest after" {...fields.longest} />
        </Columns>
      )}
      <CheckField
        label="Send many events in one request"
        help="The receiver must expect a batch."
        {...fields.batches}
      />
      {values.batches && (
        <Columns>
          <TextField label="Most events in a batch" {...fields.batchEvents} />
          <TextField label="Longest wait for a batch to fill" {...fields.batchTime} />
        </Columns>
      )}
      <CheckField
        label="Keep each issue's events in order"
        help="While one is being retried, that issue's later events wait."
        {...fields.ordered}
      />
      <Columns>
        <TextField
          label="Wait before sending"
          placeholder="No wait"
          help="Such as 30 s, 10 min or 1 d."
          {...fields.delay}
        />
        <TextField
          label="Most requests a second"
          placeholder="No limit"
          help="If you leave it empty, a new endpoint gets its application's limit, if that has one."
          {...fields.throttle}
        />
      </Columns>
    </OptionGroup>
  );
}

export function RetryOptions({ draft: { field, values } }: { draft: EndpointDraft }): ReactNode {
  const fields = {
    retries: field('retries', 'options.retrySeconds'),
    timeout: timed(field('timeout', 'options.timeoutSeconds')),
  };
  return (
    <OptionGroup
      title="Retries"
      settings={[values.retries && `After ${values.retries}`]}
      otherwise="None"
      fields={fields}
    >
      <TextField
        label="Waits between attempts"
        help="After the last one the delivery stands as failed, and can be replayed. Leave it empty for no retries."
        {...fields.retries}
      />
      <TextField label="Time allowed for an answer" help="From 1 s to 30 s." {...fields.timeout} />
    </OptionGroup>
  );
}

export function ApiOptions({ draft: { field, values }, isNew }: { draft: EndpointDraft; isNew: boolean }): ReactNode {
  const fields = { appId: field('appId'), uid: field('uid'), channels: field('channels') };
  const settings = [
    values.appId !== JIRA_APPLICATION && 'Another application',
    values.uid && `Known as ${values.uid}`,
    values.channels && `Channels ${values.channels}`,
  ];
  return (
    <OptionGroup title="For the REST API" settings={settings} otherwise="" fields={fields}>
      {isNew && (
        <ApplicationPicker
          help="Only the Jira application gets this site's events. Others get the messages posted to them."
          {...fields.appId}
        />
      )}
      <TextField
        label="Identifier"
        help="A name of your own (uid) that programs can use in place of the id."
        {...fields.uid}
      />
      <TextField
        label="Channels"
        help="Only posted messages with one of these channels are sent. Jira's events have none."
        {...fields.channels}
      />
    </OptionGroup>
  );
}
