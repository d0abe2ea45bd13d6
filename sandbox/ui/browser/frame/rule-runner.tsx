import Button from '@atlaskit/button/default/button';
import Heading from '@atlaskit/heading/heading';
import React, { useState } from 'react';
import type { Activity } from '../../frame-data';
import { ruleInputs } from '../rule-inputs';
import { ask } from '../server';
import { useStore } from '../store';
import { useActivity } from './use-activity';

type Issue = Activity['issues'][number];

/** Knows the issue's key and summary. Any other smart value is left empty, as Automation leaves an unknown one. */
function resolved(text: string, issue: Issue | undefined): string {
  return text.replace(/\{\{(.*?)\}\}/g, (_all, smartValue: string) => {
    const [, field, encoding] = /^issue\.(key|summary)(?:\.(jsonEncode|asJsonString))?$/.exec(smartValue.trim()) ?? [];
    const value = issue?.[field as keyof Issue] ?? '';
    if (!encoding) return value;
    return encoding === 'jsonEncode' ? JSON.stringify(value).slice(1, -1) : JSON.stringify(value);
  });
}

async function runRule(saved: object, issue: Issue | undefined, accountId: string): Promise<string> {
  const inputs = Object.fromEntries(
    Object.entries(saved).map(([name, value]) => [name, typeof value === 'string' ? resolved(value, issue) : value]),
  );
  const result = await ask<{ errors?: { message: string }[] }>('/automation', { inputs, accountId });
  if (result.errors) throw new Error(result.errors.map(({ message }) => message).join(' '));
  return JSON.stringify(result);
}

/** Stands in for the rest of a rule: a trigger on the newest issue, and the audit log. */
export function RuleRunner({ accountId }: { accountId: string }): React.JSX.Element {
  const saved = useStore(ruleInputs);
  const activity = useActivity();
  const issue = activity?.issues[0];
  const [log, setLog] = useState<{ number: number; line: string }[]>([]);
  const note = (line: string): void => setLog((last) => [{ number: last.length, line }, ...last]);
  const run = (): Promise<void> =>
    runRule(saved, issue, accountId).then(
      (outputs) => note(`Success: ${outputs}`),
      (error: Error) => note(`Failure: ${error.message}`),
    );
  return (
    <>
      <div>
        <Button appearance="primary" isDisabled={!activity || Object.keys(saved).length === 0} onClick={run}>
          Run the rule{issue && ` on ${issue.key}`}
        </Button>
      </div>
      {log.length > 0 && <Heading size="small">Audit log</Heading>}
      {log.map(({ number, line }) => (
        <p key={number}>{line}</p>
      ))}
    </>
  );
}
