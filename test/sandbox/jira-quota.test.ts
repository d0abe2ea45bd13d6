import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER } from '../../sandbox/jira/people';
import { jiraService } from '../../sandbox/jira/rest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { HOUR, range, startSite } from '../support/site';

async function startJira() {
  const site = await startSite();
  for (const number of range(3)) await site.sandbox.jira.absorb(issueCreated(number, site.now() - 60_000));
  const ask = (path, body) =>
    jiraService(site.sandbox.jira)(
      { path: `/rest/api/3${path}`, invocation: {} },
      body && { method: 'POST', body: JSON.stringify(body) },
      { provider: 'app' },
    );
  const leave = (remaining) =>
    fetch(`${site.url}/_sandbox/jira-quota`, { method: 'POST', body: JSON.stringify({ remaining }) });
  return { site, ask, leave };
}

test('a request costs a point, and more for what it returns', async () => {
  const { site, ask } = await startJira();
  for (const [points, path, body] of [
    [4, '/search/jql', { jql: 'project = DEMO' }],
    [3, '/issue/bulkfetch', { issueIdsOrKeys: ['10001', '10002', '404'] }],
    [2, '/issue/DEMO-1?fields=summary'],
    [1, '/issue/DEMO-404'],
    [3, `/user?accountId=${ADMIN}`],
    [5, `/user/bulk?accountId=${ADMIN}&accountId=${DEVELOPER}&accountId=nobody`],
    [5, '/mypermissions?permissions=ADMINISTER,BROWSE_PROJECTS'],
    [6, '/priority'],
    [1, '/jql/parse?validation=strict', { queries: ['project = DEMO'] }],
  ]) {
    const before = site.meters.jiraPoints;
    await ask(path, body);
    expect([path, site.meters.jiraPoints - before]).toEqual([path, points]);
  }
});

test('near the limit the headers say so, and at it every call is refused until the next UTC hour', async () => {
  const { site, ask, leave } = await startJira();
  const headers = async () => Object.fromEntries((await ask('/serverInfo')).headers);
  const secondsLeft = Math.ceil(HOUR - ((site.now() / 1000) % HOUR));
  const calm = await headers();
  expect(calm).toMatchObject({
    'ratelimit-policy': '"global-app-quota";q=65000;w=3600',
    ratelimit: `"global-app-quota";t=${secondsLeft}`,
  });
  expect(calm).not.toHaveProperty('x-ratelimit-nearlimit');

  expect((await leave(1)).status).toBe(200);
  expect(await headers()).toMatchObject({
    ratelimit: `"global-app-quota";r=0;t=${secondsLeft}`,
    'x-ratelimit-nearlimit': 'true',
  });
  expect((await ask('/serverInfo')).status).toBe(429);
  expect(await headers()).toMatchObject({
    'retry-after': String(secondsLeft),
    'ratelimit-reason': 'jira-quota-global-based',
    'x-ratelimit-reset': expect.stringMatching(/:00:00.000Z$/),
  });

  await site.run(secondsLeft);
  expect((await ask('/serverInfo')).status).toBe(200);
  expect((await leave(65_001)).status).toBe(400);
});
