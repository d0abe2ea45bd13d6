import { describeError } from '../../platform/log';
import { DAY } from '../../platform/time';
import { claimDeliveries } from '../../store/claim';
import { insertDeliveries, type NewDelivery } from '../../store/inbox';
import { selectFoundById } from '../../store/search-deliveries';
import { selectDue } from '../../store/select-waiting';
import { ERRNO, hasErrno } from '../../store/statement';
import { FAULTY_STATEMENTS, markOldestScratch, withScratchDeliveries } from '../../store/trial-statements';
import { type Check, type Finding, passedIf } from './check';

const AWKWARD_TEXT = `Grüße 你好 🪝 ' " \\ ? %`;
/** Should the check be cut off, no worker takes its rows up before the next one removes them. */
const SCRATCH_LEASE_MS = 365 * DAY;

function onScratch(count: number, work: (first: NewDelivery) => Promise<Finding>): Check['run'] {
  return () => withScratchDeliveries(count, ([first]) => work(first as NewDelivery));
}

export const SQL_CHECKS: Check[] = [
  {
    name: 'An update says how many rows it changed',
    matters: 'Workers and one-time notes decide by this count who has won a race.',
    run: onScratch(2, async ({ endpointId }) => {
      const counts: number[] = [];
      for (let round = 0; round < 3; round++) counts.push(await markOldestScratch(endpointId, 'Tried'));
      return passedIf(
        counts.join() === '1,1,0',
        `Three updates of one row each, on two rows, reported ${counts.join(', ')}.`,
      );
    }),
  },
  {
    name: 'Two workers cannot claim the same delivery',
    matters: 'Otherwise nothing is sent, or deliveries are sent twice.',
    run: onScratch(4, async ({ endpointId }) => {
      const claim = async (): ReturnType<typeof claimDeliveries> =>
        claimDeliveries(await selectDue('pending', [{ endpointId, limit: 3 }]), {
          state: 'sending',
          leaseMs: SCRATCH_LEASE_MS,
          isSentAsIs: () => true,
        });
      const ids = [...(await Promise.all([claim(), claim()])), await claim()].flat().map(({ id }) => id);
      const distinct = new Set(ids).size;
      return passedIf(
        ids.length === 4 && distinct === 4,
        `Racing claims on 4 rows took ${ids.length}, of which ${distinct} were distinct.`,
      );
    }),
  },
  {
    name: 'SQL errors carry the usual numbers',
    matters: 'Hookline tells a duplicate, or a table that it has yet to create, by the number.',
    run: onScratch(1, async (row) => {
      const surprises: string[] = [];
      for (const [name, statement] of Object.entries(FAULTY_STATEMENTS)) {
        const errno = ERRNO[name as keyof typeof FAULTY_STATEMENTS];
        const error = await statement(row).then(
          () => 'no error',
          (thrown: unknown) => thrown,
        );
        if (!hasErrno(error, errno)) surprises.push(`Expected error ${errno}, got: ${describeError(error)}`);
      }
      return passedIf(
        surprises.length === 0,
        surprises.join(' ') || 'Four faulty statements each gave the expected number.',
      );
    }),
  },
  {
    name: 'A repeated insert is ignored',
    matters: 'This is how an event that Jira sends twice is delivered once.',
    run: onScratch(1, async (row) => {
      await insertDeliveries([{ ...row, type: 'repeat' }]);
      const [stored] = await selectFoundById([row.id]);
      return passedIf(
        stored?.type === row.type,
        `The row holds its ${stored?.type === row.type ? 'first' : 'second'} value.`,
      );
    }),
  },
  {
    name: 'Text and times come back unchanged',
    matters: 'A changed byte would break the promise that a retry sends the same body.',
    run: onScratch(1, async (row) => {
      await markOldestScratch(row.endpointId, AWKWARD_TEXT);
      const [stored] = await selectFoundById([row.id]);
      const isIntact = stored?.reason === AWKWARD_TEXT && stored.createdAt === row.createdAt;
      return passedIf(
        isIntact,
        isIntact
          ? 'Accents, emoji, quotes and a time were read back as written.'
          : `Read back: ${stored?.reason} at ${stored?.createdAt}`,
      );
    }),
  },
];
