// What in the figures needs an admin's attention. Pure.
import { QuotaSpentError } from '../../platform/jira';
import { DAY, HOUR, MINUTE, SECOND } from '../../platform/time';
import type { HealthFigures } from './health-figures';
import { warningsOf } from './sql-check';
import type { StorageUse } from './storage-guard';

/** Three sweeps, or three hourly runs: one that is late or missed is ordinary. */
const LATE_MS = { work: 15 * MINUTE, upkeep: 3 * HOUR };
const BLIP_MS = 30 * SECOND;

export function warningsAbout(figures: HealthFigures, now: number): string[] {
  const { oldestDueSeconds, oldestUnroutedSeconds, unprocessable, lastSweepAt, lastUpkeepAt, storage, sqlCheck } =
    figures;
  const isStuck = (seconds: number | null): seconds is number => (seconds ?? 0) * SECOND > LATE_MS.work;
  const isOlder = (time: string | null, ms: number): boolean => time !== null && now - Date.parse(time) > ms;
  // One warning stands for all that waits for the quota.
  const hasOwnCause = ({ cause }: { cause: string }): boolean =>
    figures.jiraQuota.state !== 'spent' || !cause.includes(QuotaSpentError.WORDS);
  return [
    quotaWarning(figures.jiraQuota),
    isStuck(oldestDueSeconds) && `A delivery has been due for ${Math.floor(oldestDueSeconds / 60)} minutes.`,
    isStuck(oldestUnroutedSeconds) &&
      `An event has waited ${Math.floor(oldestUnroutedSeconds / 60)} minutes to be matched with endpoints.`,
    isOlder(lastSweepAt, LATE_MS.work) && `The five-minute sweep last ran at ${lastSweepAt}.`,
    isOlder(lastUpkeepAt, LATE_MS.upkeep) && `The hourly upkeep last ran at ${lastUpkeepAt}.`,
    unprocessable > 0 && `${unprocessable} ${unprocessable === 1 ? 'event' : 'events'} could not be processed.`,
    ...figures.heldUp.filter(hasOwnCause).map(heldUpWarning),
    figures.stall && stallWarning(figures.stall),
    ...figures.failingJobs
      .filter(hasOwnCause)
      .map(({ kind, isGivenUp, cause }) => `A job (${kind}) ${isGivenUp ? 'was given up' : 'is failing'}: ${cause}`),
    ...figures.upkeepFaults.map(({ chore, cause }) => `Upkeep failed during ${chore}: ${cause}`),
    storage && storageWarning(storage, now),
    ...(sqlCheck ? warningsOf(sqlCheck) : []),
  ].filter((warning) => typeof warning === 'string');
}

function quotaWarning({ state, resetsAt }: HealthFigures['jiraQuota']): string | false {
  if (state === 'spent')
    return `${QuotaSpentError.WORDS} until ${resetsAt}. Work that needs Jira waits until then, and nothing is lost. Endpoints that need nothing from Jira go on.`;
  return (
    state === 'near' &&
    `Jira's hourly quota is nearly spent. Catching up, syncs and the reading for cascading deletes wait until ${resetsAt}, so that new events come first.`
  );
}

function heldUpWarning({ name, count, cause }: HealthFigures['heldUp'][number]): string {
  const what =
    name === null
      ? `${count} ${count === 1 ? 'event' : 'events'}`
      : `${count} ${count === 1 ? 'delivery' : 'deliveries'} to ${name}`;
  return `A fault is holding up ${what}. ${cause}`;
}

function stallWarning({ step, cause, since, lastAt }: NonNullable<HealthFigures['stall']>): string | false {
  const hasLasted = Date.parse(lastAt) - Date.parse(since) >= BLIP_MS;
  return hasLasted && `The worker has kept failing during ${step}, from ${since} to ${lastAt}. ${cause}`;
}

function storageWarning({ lastWarning, limitBytes }: StorageUse, now: number): string | undefined {
  if (!lastWarning || now - Date.parse(lastWarning.at) > DAY) return undefined;
  const { at, usedBytes, removedSuccesses, removedFailures } = lastWarning;
  const percent = Math.round((100 * usedBytes) / limitBytes);
  return `The database was ${percent}% full at ${at}. Messages removed early: ${removedSuccesses} successful, ${removedFailures} failed. Shorten the retention time, or let paused endpoints catch up.`;
}
