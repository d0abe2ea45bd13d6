// A feature asks here for the admins to be mailed about something that is no event for endpoints.
import { FAULTS_TO_TELL, type Setback } from '../platform/faults';
import { logFault } from '../platform/log';
import { DAY, HOUR } from '../platform/time';
import { insertJobs } from './jobs';

export const NOTICE_JOB = 'alerts.notice';

/** At most one mail of a kind goes out in each such period. */
const PERIOD_MS = { approval: HOUR, schedule: HOUR, storage: DAY, catchUp: DAY, faults: 6 * HOUR };

export type Notice = keyof typeof PERIOD_MS;

/** Safe to repeat with the same time. The caller wakes a worker, unless it runs in one. */
export function insertNotice(notice: Notice, at: number): Promise<void> {
  return insertJobs({ name: NOTICE_JOB }, [
    { id: `notice_${notice}_${Math.floor(at / PERIOD_MS[notice])}`, input: notice },
  ]);
}

/** Has the admins told if any of this work has been held up for long, or was given up. The next fault tries again. */
export async function tellOfLongFaults(setbacks: Pick<Setback, 'faults' | 'retryAt'>[]): Promise<void> {
  if (setbacks.some(({ faults, retryAt }) => faults >= FAULTS_TO_TELL || retryAt === null))
    await insertNotice('faults', Date.now()).catch((error) => logFault('telling the admins', error));
}
