import { expect, test } from 'vitest';
import { printAppLog } from '../../sandbox/cli/app-log';
import { HISTORY_MS } from '../../sandbox/demo/history';
import { startSite } from '../support/site';

test("slow SQL is printed, except during the demo's history, when only faults are", async () => {
  const { sandbox, call } = await startSite();
  const lines = [];
  printAppLog(sandbox, (line) => lines.push(line));
  sandbox.runtime.latencyMs.sql = 400;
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
