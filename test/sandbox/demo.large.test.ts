import { expect, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { issueTransitioned } from '../../sandbox/jira/sample-events';
import { eventually, hookline, scratchFolder } from '../support/command';

const HOUR_MS = 3_600_000;

async function start(folder) {
  const command = hookline(['dev', '--port', '0', '--json'], folder);
  const { url, apiUrl, apiKey } = await command.ready();
  const control = async (path, body) =>
    (await fetch(`${url}/_sandbox${path}`, { method: 'POST', body: JSON.stringify(body) })).json();
  const list = async (path) => (await apiClient(apiUrl, apiKey)('GET', `/app/jira${path}?limit=250`)).body.data;
  return { kill: command.kill, control, list };
}

test('the demo leaves a day of history, ends at the real time, and works on after a restart', async () => {
  const folder = scratchFolder();
  const first = await start(folder);
  const asked = Date.now();
  const now = Date.parse((await first.control('/run', {})).now);
  expect(now).toBeGreaterThanOrEqual(asked);
  // A run may move the clock on by a few seconds, to let invocations finish.
  expect(now).toBeLessThan(Date.now() + 10_000);
  const attempts = await first.list('/attempt/endpoint/demo-warehouse');
  expect(new Set(attempts.map(({ responseStatusCode }) => responseStatusCode))).toEqual(new Set([200, 503]));
  expect(Date.parse(attempts.at(-1).timestamp)).toBeLessThan(now - 20 * HOUR_MS);
  await first.kill();

  const second = await start(folder);
  const restartedAt = Date.now();
  expect(await second.list('/endpoint')).toHaveLength(3);
  await second.control('/events', issueTransitioned(1, restartedAt));
  await second.control('/run', { advanceSeconds: 3600 });
  await eventually(async () => {
    for (const uid of ['demo-receiver', 'demo-chat', 'demo-warehouse']) {
      const since = (await second.list(`/attempt/endpoint/${uid}`)).filter(
        ({ timestamp }) => Date.parse(timestamp) >= restartedAt,
      );
      expect(since.map(({ statusText }) => statusText)).toContain('success');
    }
  });
});
