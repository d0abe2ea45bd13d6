import { expect, test } from 'vitest';
import { printAppLog } from '../../sandbox/cli/app-log';
import { HISTORY_MS } from '../../sandbox/demo/history';
import { emptyDatabase } from '../support/database';
import { startSite } from '../support/site';

test("slow SQL is printed, except during the demo's history, when only faults are", async () => {
  const real = await emptyDatabase();
  // By the sandbox's cost model, this many rows take 400 ms.
  const slowed = (app) => ({ onUsage: (usage) => app.onUsage({ ...usage, rowsExamined: 79_000 }) });
  const query = (statement, app) =>
    real.query(statement, app && /from `applications`/.test(statement) ? slowed(app) : app);
  const { sandbox, call } = await startSite({ database: { query } });
  const lines = [];
  printAppLog(sandbox, (line) => lines.push(line));
  const findSlowStatement = async () => {
    await call('GET', '/app');
    expect((await call('POST', '/sql-check')).slowest).not.toBeNull();
  };

  sandbox.platform.clock.offsetMs -= HISTORY_MS;
  await findSlowStatement();
  sandbox.runtime.onLog({ functionKey: 'consumer', level: 'error', text: 'A fault' });
  expect(lines.splice(0)).toEqual(['[consumer] A fault']);

  sandbox.platform.clock.offsetMs += HISTORY_MS;
  await findSlowStatement();
  expect(lines).toEqual([expect.stringMatching(/^\[api-handler\] An SQL statement took 400 ms/)]);
});
