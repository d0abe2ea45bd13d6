import type { JobKind } from '../../model/job';
import type { MessageHead } from '../../model/message';
import { groupBy } from '../../platform/collections';
import { isolateFaults } from '../../platform/faults';
import { derivedId, randomId } from '../../platform/ids';
import { wakeWorker } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { DAY, HOUR } from '../../platform/time';
import { insertJobs } from '../../store/jobs';
import { expungePayloads } from '../../store/log/expunge';
import type { MessageInput } from './input';

/** Svix's default, which some of its clients send unasked. From here up, the site's retention decides alone. */
const USUAL_RETENTION_MS = 90 * DAY;

/** Erases the payloads for good, and cancels their deliveries that have not succeeded. */
export async function expungeMessages(messages: MessageHead[]): Promise<void> {
  if (messages.some(({ source }) => source !== 'api'))
    throw new Refusal('conflict', "Only a posted message can be expunged. Retention removes the site's own events.");
  const ids = messages.map(({ id }) => id);
  if (ids.length === 0 || !(await expungePayloads(ids))) return;
  // There are more bodies than one request can erase.
  await insertJobs(expirePayloadsJob, [{ id: randomId('expire'), input: { ids } }]);
  await wakeWorker();
}

export const expirePayloadsJob: JobKind<{ ids: string[] }> = {
  name: 'message.expire',
  async step({ input }) {
    let isMoreLeft = false;
    const [faulted] = await isolateFaults(input.ids, async (ids) => {
      // A step has calls for one part that is this large.
      isMoreLeft ||= await expungePayloads(ids);
    });
    if (isMoreLeft) return { nextAt: Date.now() };
    if (faulted) throw faulted.error;
    return {};
  },
};

type Retention = Pick<MessageInput, 'payloadRetentionHours' | 'payloadRetentionPeriod'>;

/** Has payloads expunged when the time that their sender asked for is up. The sweeper comes by before then. */
export async function planExpiry(messages: (MessageHead & { retention?: Retention })[]): Promise<void> {
  const byTime = groupBy(messages, ({ retention, receivedAt, deliverAt }) => {
    const hours = retention?.payloadRetentionHours ?? (retention?.payloadRetentionPeriod ?? Infinity) * 24;
    return hours * HOUR < USUAL_RETENTION_MS ? Math.max(receivedAt, deliverAt ?? 0) + hours * HOUR : undefined;
  });
  await insertJobs(
    expirePayloadsJob,
    [...byTime].flatMap(([dueAt, group]) => {
      const ids = group.map(({ id }) => id);
      return dueAt === undefined ? [] : { id: derivedId('expire', dueAt, ids), input: { ids }, dueAt };
    }),
  );
}
