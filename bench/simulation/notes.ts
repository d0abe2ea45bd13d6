import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { encryptAndSend, openAndDecrypt } from '../../src/features/notes/ui/exchange';
import { type NotesCall, notesAs } from '../notes-client';
import type { Site } from '../site';
import type { Model } from './model';

/** Promise 6: sends a note with the browser's own code, and has its recipient open it several times at once. */
export async function shareNote({ sandbox }: Site, model: Model, opens: number): Promise<void> {
  const callAs = (accountId: string, issue?: string): NotesCall =>
    notesAs(sandbox, accountId, issue, (payload) => model.inspect('a resolver call', payload));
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
