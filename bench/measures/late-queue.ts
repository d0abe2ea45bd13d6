import { seededRandom } from '../../sandbox/seeded-random';
import { queueLateness } from '../queue-lateness';
import type { Site } from '../site';
import { runBulkEdit } from './bulk-edit';
import { type Finding, type Measure, percentile } from './measure';
import { LONE_CASES, runLoneEvents } from './statements';

const SEED = 20_260_302;

function makeQueueLate({ sandbox }: Site): void {
  const random = seededRandom(SEED);
  sandbox.events.latenessOf = () => queueLateness(random);
}

/** The only target is that everything arrives. */
export const lateQueue: Measure = async (bench) => {
  const { work, delivered, deliveries, seconds, spent } = await runBulkEdit(bench, makeQueueLate);
  const findings: Finding[] = [
    {
      work: `${work}, the queue 4 to 16 s late`,
      result: `${delivered} of ${deliveries} delivered in ${seconds.toFixed(1)} s; ${(spent.sqlStatements / deliveries).toFixed(2)} statements a delivery, ${spent.sqlThrottled} throttled`,
      holds: delivered === deliveries,
    },
  ];
  for (const lone of LONE_CASES.filter(({ requests }) => requests > 0)) {
    const run = await runLoneEvents(bench, lone, makeQueueLate);
    const [median, longest] = [0.5, 1].map((share) => (percentile(run.waitsMs, share) / 1000).toFixed(1));
    findings.push({
      work: lone.work,
      result: `event to request ${median} s median, ${longest} s at most; ${run.spent.sqlStatements.toFixed(1)} statements`,
      holds: run.isWhole,
    });
  }
  return findings;
};
