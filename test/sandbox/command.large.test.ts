import { expect, onTestFinished, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { eventually, hookline, scratchFolder } from '../support/command';
import { startReceiver } from '../support/receiver';
import { range } from '../support/site';

const QUIET = ['dev', '--port', '0', '--no-demo', '--json'];
const post = (url, body) => fetch(url, { method: 'POST', body: JSON.stringify(body) });
const oneLine = (pattern) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^hookline: .*${pattern}.*\n$`)),
});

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

test('kill -9 and a restart lose nothing, and the data folder takes one sandbox at a time', async () => {
  const folder = scratchFolder();
  let isUp = false;
  const receiver = await startReceiver({ now: Date.now }, () => (isUp ? 200 : undefined));
  onTestFinished(receiver.close);
  const first = hookline(QUIET, folder);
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
