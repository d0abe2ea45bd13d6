import { randomId } from '../platform/ids';
import { logFault } from '../platform/log';
import { clip } from '../platform/text';
import { db } from './driver/db';
import { audit } from './schema/audit';

export type Actor = { accountId: string } | { keyName: string };

/** Call after the change. A fault is only logged, since the change itself has been made. No secret belongs in `target`. */
export async function recordAudit(actor: Actor, action: string, target?: string): Promise<void> {
  await db
    .insert(audit)
    .values({
      id: randomId('aud'),
      at: Date.now(),
      ...actor,
      action: clip(action, 255),
      target: target && clip(target, 1000),
    })
    .catch((error) => logFault('recording a change', error));
}
