import { Inline, LoadingButton, SectionMessage, Stack, Text, User } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted } from '../format';

type AlertMail = Result<'getAlertMail'>;

/** Why someone would not hear of an outage. */
export function mailProblem({ recipients, withoutIssue, refusal }: AlertMail): string | undefined {
  if (recipients.length === 0) return 'Nobody is chosen to get it.';
  if (withoutIssue.length === 0) return refusal ? `The last mail was refused. ${refusal}` : undefined;
  const who =
    recipients.length === 1
      ? 'the recipient sees'
      : `${counted(withoutIssue.length, 'recipient sees', 'recipients see')}`;
  return `Jira sends mail only about an issue that its recipient can see, and ${who} none of the newest issues. Create an issue that they can see, or choose someone else.`;
}

function People({ label, accountIds }: { label: string; accountIds: string[] }): ReactNode {
  if (accountIds.length === 0) return null;
  return (
    <Inline space="space.100" alignBlock="center" shouldWrap>
      <Text>{label}</Text>
      {accountIds.map((accountId) => (
        <User key={accountId} accountId={accountId} />
      ))}
    </Inline>
  );
}

/** `saved` is the stored choice of recipients. */
export function AlertMailStatus({ saved }: { saved: string[] }): ReactNode {
  const { value: mail, error, reload } = useLoaded(() => admin('getAlertMail', {}), saved);
  const test = useAction(() => admin('testAlertMail', {}).finally(reload));
  if (!mail) return <Problem error={error} />;
  const problem = mailProblem(mail);
  return (
    <Stack space="space.150">
      {saved.length === 0 && <People label="With nobody chosen, it can go to" accountIds={mail.recipients} />}
      {problem && (
        <SectionMessage appearance="warning" title="Alert mail will not arrive">
          <Text>{problem}</Text>
          <People label="Cannot be mailed:" accountIds={mail.withoutIssue} />
        </SectionMessage>
      )}
      <Inline space="space.100" alignBlock="center">
        <LoadingButton isLoading={test.isRunning} onClick={test.run}>
          Send a test mail
        </LoadingButton>
        {test.result && <Text>{`Jira took ${counted(test.result.sent, 'mail')} to send.`}</Text>}
      </Inline>
      <Problem error={test.error} />
    </Stack>
  );
}
