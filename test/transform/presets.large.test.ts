import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';

test('the presets that keep every event take batches as large as a batch can be', async () => {
  const site = await startSite();
  const hooks = [];
  for (const preset of ['flat-issue', 'cloudevents', 'analytics'])
    hooks.push(await site.endpoint({ options: { preset, batch: { maxEvents: 1000, maxSeconds: 120 } } }));
  await site.emit(range(800).map((number) => issueCreated(number, site.now())));
  await site.run(10 * MINUTE);
  for (const hook of hooks) {
    expect(hook.requests).toHaveLength(2);
    expect(hook.bodies().flatMap((body) => body.batch ?? body)).toHaveLength(800);
  }
  expect(Math.max(...hooks[1].requests.map(({ body }) => body.length))).toBeGreaterThan(400_000);
});
