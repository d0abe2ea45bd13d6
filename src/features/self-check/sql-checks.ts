// How Forge SQL answers, where its documentation is silent.
import { insertDeliveries } from '../../delivery/route/sql/inbox';
import { selectDue, type Waiting } from '../../delivery/sql/waiting';
import { ERRNO, hasErrno } from '../../platform/forge-errors';
import { TRIAL_PREFIX } from '../../store/driver/trial-scope';
import { insertMessages } from '../../store/insert-messages';
import { addUpPiece, selectEstimatedBytes } from '../../store/log/storage-use';
import { type Check, codesOf, expectSame } from './check';
import { AWKWARD_TEXT, onScratch, scratchDeliveries, scratchEndpoint, scratchMessages } from './scratch';
import { FAULTY_STATEMENTS, selectSample } from './sql';

const LARGE = { rows: 2, bytes: 300_000 };

async function oneDelivery(): Promise<Waiting> {
  const endpoint = await scratchEndpoint();
  const [row] = await scratchDeliveries(endpoint, scratchMessages(endpoint, 1), () => ({ reason: AWKWARD_TEXT }));
  return row as Waiting;
}

export const SQL_CHECKS: Check[] = [
  {
    name: 'Columns and JSON results are read rightly',
    matters: "Forge promises no order of a row's keys, and may parse what a JSON function gives.",
    run: onScratch(async () => {
      const { read, raw, metadata } = await selectSample();
      expectSame('Three columns', [read?.zebra, read?.apple, read?.mango], [3, 1, 2]);
      expectSame('A JSON result', read?.parsed.replaceAll(' ', ''), '{"a":1}');
      const order = Object.keys(raw).join() === 'zebra,apple,mango,parsed' ? "the statement's" : 'another';
      const given = ['dbExecutionTime', 'responseSize', 'fields'].filter((name) => name in (metadata ?? {}));
      const json = typeof raw.parsed === 'string' ? 'as text' : 'parsed';
      return `Keys came in ${order} order, JSON came ${json}, and the metadata had ${given.join(', ') || 'nothing known'}.`;
    }),
  },
  {
    name: 'SQL errors carry the usual numbers',
    matters: 'Hookline tells a duplicate, or a table that it has yet to create, by the number.',
    run: onScratch(async () => {
      const row = await oneDelivery();
      for (const [name, statement] of Object.entries(FAULTY_STATEMENTS)) {
        const errno = ERRNO[name as keyof typeof FAULTY_STATEMENTS];
        const found = await statement(row).then(
          () => 'no error',
          (error: unknown) => (hasErrno(error, errno) ? errno : codesOf(error)),
        );
        expectSame("A faulty statement's error", found, errno);
      }
      return 'Four faulty statements each gave the expected number.';
    }),
  },
  {
    name: 'A repeated insert is ignored, and text and times come back unchanged',
    matters: 'An event that Jira sends twice must be delivered once, and a retry must send the same bytes.',
    run: onScratch(async () => {
      const row = await oneDelivery();
      await insertDeliveries([{ ...row, reason: 'The repeat' }]);
      const [stored] = await selectDue('pending', [{ endpointId: row.endpointId, limit: 1 }]);
      expectSame('The text', stored?.reason, AWKWARD_TEXT);
      expectSame('The time', stored?.createdAt, row.createdAt);
      return 'Accents, emoji, quotes and a time were read back as first written.';
    }),
  },
  {
    name: 'The size of the tables can be measured',
    matters: 'Hookline trims the log by this before the database fills.',
    run: onScratch(async () => {
      const before = await addUpPiece('messages', '');
      const large = { source: 'api' as const, payload: 'x'.repeat(LARGE.bytes), bytes: LARGE.bytes };
      await insertMessages(scratchMessages(await scratchEndpoint(), LARGE.rows).map((row) => ({ ...row, ...large })));
      const { bytes } = await addUpPiece('messages', '');
      expectSame('Large texts are counted', bytes - before.bytes >= LARGE.rows * LARGE.bytes, true);
      const estimate = await selectEstimatedBytes().then(
        (sizes) => `say ${sizes.get(`${TRIAL_PREFIX}messages`) ?? 'nothing'}, and may lag`,
        (error) => `cannot be read (${codesOf(error)})`,
      );
      return `Hookline counted ${bytes} bytes of scratch events. The database's statistics ${estimate}.`;
    }),
  },
];
