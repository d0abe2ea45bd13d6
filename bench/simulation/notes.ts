import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { encryptAndSend, openAndDecrypt } from '../../src/notes-ui/exchange';
import type { Answer } from '../../src/platform/resolver';
import type { Site } from '../site';
import type { Model } from './model';

type Call = Parameters<typeof encryptAndSend>[0];

/** Promise 6: sends a note with the browser's own code, and has its recipient open it several times at once. */
export async function shareNote({ sandbox }: Site, model: Model, opens: number): Promise<void> {
  const callAs = (accountId: string, issue?: string): Call =>
    (async (functionKey: string, payload: unknown) => {
      model.inspect('a resolver call', JSON.stringify(payload));
      const module = issue ? 'jira:issuePanel' : 'jira:globalPage';
      const answer = (await sandbox.invoke({ module, functionKey, payload, accountId, issue })) as Answer<unknown>;
      if (!answer.ok) throw Object.assign(new Error(answer.error.message), answer.error);
      return answer.value;
    }) as Call;
  const text = `secret note ${model.secrets.size}`;
  model.secrets.add(text);
  // Under faults a note may not get sent or opened at all, which breaks no promise.
  const sent = await encryptAndSend(callAs(DEVELOPER, 'DEMO-0'), {
    recipientId: SUPPORT,
    lifetime: '1h',
    content: { text },
  }).catch(() => undefined);
  if (!sent) return;
  model.secrets.add(sent.key).add(sent.key.replace(/\W/g, ''));
  const opened = await Promise.allSettled(
    Array.from({ length: opens }, () => openAndDecrypt(callAs(SUPPORT), sent.note, sent.key)),
  );
  const readings = opened.filter(({ status }) => status === 'fulfilled').length;
  if (readings > 1) model.breaches.push(`Promise 6: a note was read ${readings} times.`);
  model.notesRead += readings;
}
