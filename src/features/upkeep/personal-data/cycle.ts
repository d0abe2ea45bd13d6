// Atlassian's reporting cycle: collect the account ids that are stored, report them, and erase what it asks for.
import { z } from 'zod';
import type { Feature } from '../../../model/feature';
import { withKvs } from '../../../platform/kvs';
import { DAY, HOUR, isoTime } from '../../../platform/time';
import type { Pace } from '../pace';
import { deleteErased, selectToErase } from '../sql/accounts';
import { reportAccounts, type Tally } from './report';
import { type AccountSource, sourcesOf, type Walk } from './sources';

const KEY = 'personal-data-cycle';
/** Atlassian asks for a report this often, and no more often. */
const CYCLE_MS = 7 * DAY;
const FIRST_REPORT_MS = DAY;
/** Collecting takes an hour for each source, and longer for a large log. */
const COLLECT_AHEAD_MS = 12 * HOUR;
const ERASED_A_WALK = 5000;

interface Cycle {
  stage: 'collecting' | 'reporting' | 'erasing';
  reportAt: number;
  /** How far the stage has got: which source, and the key in it. The names are those in storage. */
  holder: number;
  after: string;
  tally: Tally;
  last: (Tally & { at: string }) | null;
}

const START = { holder: 0, after: '' };
const newTally = (): Tally => ({ reported: 0, refused: 0, closed: 0, updated: 0 });

export const personalDataSchema = z.object({
  nextReportAt: z.iso.datetime(),
  isErasing: z.boolean(),
  lastReport: z
    .object({
      at: z.iso.datetime(),
      reported: z.int(),
      refused: z.int().describe('Ids that Atlassian would not take.'),
      closed: z.int(),
      updated: z.int(),
    })
    .nullable(),
});

const storedCycle = (): Promise<Cycle | undefined> => withKvs((store) => store.get<Cycle>(KEY));

export async function personalDataStatus(): Promise<z.output<typeof personalDataSchema> | undefined> {
  const cycle = await storedCycle();
  return (
    cycle && { nextReportAt: isoTime(cycle.reportAt), isErasing: cycle.stage === 'erasing', lastReport: cycle.last }
  );
}

/** Does this hour's part. Between cycles that costs no SQL. */
export async function advanceCycle(features: Feature[], pace: Pace): Promise<void> {
  const stored = await storedCycle();
  const cycle: Cycle = stored ?? {
    stage: 'collecting',
    reportAt: Date.now() + FIRST_REPORT_MS,
    ...START,
    tally: newTally(),
    last: null,
  };
  const startsAt = { collecting: cycle.reportAt - COLLECT_AHEAD_MS, reporting: cycle.reportAt, erasing: 0 };
  const isDue = Date.now() >= startsAt[cycle.stage];
  if (stored && !isDue) return;
  const sources = sourcesOf(features);
  try {
    if (!isDue) return;
    if (cycle.stage === 'collecting') return await collect(cycle, sources, pace);
    if (cycle.stage === 'reporting') await report(cycle, pace);
    if (cycle.stage === 'erasing') await erase(cycle, sources, pace);
  } finally {
    await withKvs((store) => store.set(KEY, cycle));
  }
}

/** Goes on through the present source. True when that is done, and the cycle stands at the next. */
async function walkOn(cycle: Cycle, walk: Walk, pace: Pace): Promise<boolean> {
  const isDone = await pace.repeat(async () => {
    const next = await walk(cycle.after);
    cycle.after = next ?? '';
    return next !== undefined;
  });
  if (isDone) cycle.holder += 1;
  return isDone;
}

/** One source an hour, so that no hour costs an idle site much. */
async function collect(cycle: Cycle, sources: AccountSource[], pace: Pace): Promise<void> {
  const source = sources[cycle.holder];
  if (source) await walkOn(cycle, source.collect, pace);
  if (cycle.holder >= sources.length) Object.assign(cycle, START, { stage: 'reporting' });
}

async function report(cycle: Cycle, pace: Pace): Promise<void> {
  if (!(await reportAccounts(cycle.tally, pace))) return;
  cycle.last = { ...cycle.tally, at: isoTime(Date.now()) };
  cycle.tally = newTally();
  cycle.reportAt = Date.now() + CYCLE_MS;
  cycle.stage = 'erasing';
}

async function erase(cycle: Cycle, sources: AccountSource[], pace: Pace): Promise<void> {
  const accounts = await selectToErase(ERASED_A_WALK);
  const last = accounts.at(-1);
  if (last) {
    for (const source of sources.slice(cycle.holder)) if (!(await walkOn(cycle, source.eraser(accounts), pace))) return;
    // Stored first: were the next accounts to inherit this place, they would skip every source.
    await withKvs((store) => store.set(KEY, Object.assign(cycle, START)));
    await deleteErased(last.id);
  }
  if (accounts.length < ERASED_A_WALK) cycle.stage = 'collecting';
}
