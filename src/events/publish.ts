import type { NewMessage } from '../model/message';
import { wakeWorker } from '../platform/queue';
import { insertMessages } from '../store/insert-messages';

/** Enters messages into the pipeline. Inside a worker, as in a job's step, `insertMessages` alone is enough. */
export async function publish(messages: NewMessage[]): Promise<void> {
  if (messages.length === 0) return;
  await insertMessages(messages);
  await wakeWorker();
}
