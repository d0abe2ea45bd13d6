import { SectionMessage, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DraftForm, useDraft } from '../../ui/draft';
import { CheckField, TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { Columns, Narrow, Section } from '../parts/layout';
import { numberIn } from '../typed-values';

function SettingsForm({
  settings: { retentionDays, sqlSlowMs, sqlMemoryMb, sqlPlans },
}: {
  settings: Result<'getSettings'>;
}): ReactNode {
  const initial = {
    retentionDays: String(retentionDays),
    sqlSlowMs: String(sqlSlowMs),
    sqlMemoryMb: String(sqlMemoryMb),
    sqlPlans,
  };
  const draft = useDraft(initial, async (values) => {
    await admin('changeSettings', {
      retentionDays: numberIn(values.retentionDays, 'retentionDays'),
      sqlSlowMs: numberIn(values.sqlSlowMs, 'sqlSlowMs'),
      sqlMemoryMb: numberIn(values.sqlMemoryMb, 'sqlMemoryMb'),
      sqlPlans: values.sqlPlans,
    });
    return values;
  });
  return (
    <DraftForm draft={draft} submitLabel="Save">
      <Section title="Retention">
        <TextField
          label="Days to keep the log"
          help="From 1 to 365. Older events, deliveries and audit entries are removed for good. What is still waiting is kept."
          {...draft.field('retentionDays')}
        />
      </Section>
      <Section title="SQL health" about="Each hour, Hookline reports its heaviest database statements on the overview.">
        <Columns>
          <TextField label="Report one slower than (ms)" {...draft.field('sqlSlowMs')} />
          <TextField label="Report one that uses more than (MB)" {...draft.field('sqlMemoryMb')} />
        </Columns>
        <CheckField
          label="Include execution plans"
          help="A plan can hold values from the statement."
          {...draft.field('sqlPlans')}
        />
      </Section>
      {draft.submit.result === draft.values && (
        <SectionMessage appearance="success">
          <Text>The settings are saved.</Text>
        </SectionMessage>
      )}
    </DraftForm>
  );
}

export function General(): ReactNode {
  return (
    <Narrow>
      <Loaded state={useLoaded(() => admin('getSettings', {}))}>
        {(settings) => <SettingsForm settings={settings} />}
      </Loaded>
    </Narrow>
  );
}
