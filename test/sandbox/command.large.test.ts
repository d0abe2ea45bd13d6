import { expect, onTestFinished, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { eventually, hookline, oneLine, post, QUIET, scratchFolder } from '../support/command';
import { startReceiver } from '../support/receiver';
import { range } from '../support/site';

test('with no flags it plays the story and says what to do next', async () => {
  const output = await hookline(['dev', '--port', '0']).prints(/Ctrl\+C/);
  for (const line of [
    /issue\.created DEMO-\d+ .*signature verified, answered 204/,
    /issue\.updated DEMO-\d+ with 30 changes/,
    /30 edits became 1 webhook/,
    /The duplicate was dropped/,
    /The log shows 2 attempts: 503, then 204/,
    /The lost event was found, and sent with "recovered": true/,
    /curl .*\/api\/v1\/app\/jira\/endpoint/,
  ]) {
    expect(output).toMatch(line);
  }
});

test.each([
  ['the usual database', {}],
  ['the embedded database', { HOOKLINE_MARIADBD: 'none' }],
])('on %s, kill -9 and a restart lose nothing, and a folder takes one sandbox at a time', async (_, env) => {
  const folder = scratchFolder();
  let isUp = false;
  const receiver = await startReceiver({ now: Date.now }, () => (isUp ? 200 : undefined));
  onTestFinished(receiver.close);
  const first = hookline(QUIET, folder, { env });
  const before = await first.ready();
  expect(await hookline(QUIET, folder).ended).toEqual(oneLine('in use by another sandbox'));
  await apiClient(before.apiUrl, before.apiKey)('POST', '/app/jira/endpoint', { url: receiver.url });
  const events = (from) => range(20, from).map((number) => issueCreated(number, Date.now()));
  await post(`${before.url}/_sandbox/events`, events(1));
  await eventually(() => expect(receiver.requests.length).toBeGreaterThan(0));
  // Some are now in mid-request, and these are still on the queue or in the inbox.
  expect((await post(`${before.url}/_sandbox/events`, events(21))).status).toBe(202);
  await first.kill();

  isUp = true;
  const after = await hookline(QUIET, folder).ready();
  await post(`${after.url}/_sandbox/run`, { advanceSeconds: 120 });
  const delivered = receiver.requests.filter(({ status }) => status === 200);
  expect(new Set(delivered.map(({ json }) => json.data.issue.key)).size).toBe(40);
  expect(new Set(receiver.requests.map(({ id, body }) => id + body)).size).toBe(40);
  expect(after.apiKey).toBe(before.apiKey);
});
