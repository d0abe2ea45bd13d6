import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../sandbox/http/listen';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { hookline, oneLine, post } from '../support/command';
import { startSite } from '../support/site';

test('a taken port or a bad flag gets one line', async () => {
  const taken = await listen(0);
  onTestFinished(taken.close);
  const cases = [
    [['dev', '--port', String(taken.port)], 'already in use'],
    [['dev', '--port', 'eighty'], '--port needs a number'],
    [['dev', '--prot', '1'], "Unknown option '--prot'"],
    [['dev', '--port', '0', '--db', 'postgres://127.0.0.1/x'], '--db needs a URL'],
    [['serve'], 'Unknown command'],
  ];
  for (const [args, explanation] of cases) expect(await hookline(args).ended).toEqual(oneLine(explanation));
});

test('it refuses other origins and host names, and explains bad requests', async () => {
  const site = await startSite();
  const statusWith = (headers) =>
    new Promise((resolve) =>
      request(`${site.url}/_sandbox/meters`, { headers }, (response) => resolve(response.resume().statusCode)).end(),
    );
  expect([
    await statusWith({}),
    await statusWith({ origin: 'https://example.com' }),
    await statusWith({ host: 'example.com' }),
  ]).toEqual([200, 403, 403]);

  const refusal = async (path, body) => {
    const response = await post(`${site.url}/_sandbox/${path}`, body);
    return [response.status, (await response.json()).error];
  };
  expect(await refusal('events', [{ issue: {} }])).toEqual([400, expect.stringContaining('0.eventType')]);
  expect(await refusal('run', { advanceSeconds: -1 })).toEqual([400, expect.stringContaining('advanceSeconds')]);
  expect(await refusal('invoke', { module: 'none', functionKey: 'x' })).toEqual([
    404,
    expect.stringContaining('no UI module'),
  ]);
  const dropped = await post(`${site.url}/_sandbox/events`, [
    { eventType: 'avi:jira:viewed:issue' },
    issueCreated(1, 1, { description: 'x'.repeat(200_000) }),
  ]);
  expect(await dropped.json()).toMatchObject({
    accepted: 0,
    dropped: [{ reason: expect.stringContaining('No trigger') }, { reason: expect.stringContaining('200 kB') }],
  });
});
