import { expect, test } from 'vitest';
import { range, startSite } from '../support/site';

const COPIES = range(499);
const SECRETS = { auth: { type: 'bearer', token: 'hush-token' }, bodySignature: { secret: 'hush-signature' } };

test.each([
  ['one secret', {}, ['signing']],
  ['three secrets', SECRETS, ['signing', 'auth', 'bodySignature']],
])(
  'a worker keeps the calls to read and to judge the failing endpoints that it takes, with %s',
  async (_, own, names) => {
    const site = await startSite();
    const first = await site.endpoint({ answer: 500, eventTypes: ['order.*'], options: own });
    const columns = 'app_id, status, settings, version, created_at, updated_at';
    await site.database.query(`insert into endpoints (id, ${columns}) select concat('ep_copy', n), ${columns}
    from endpoints, (${COPIES.map((n) => `select ${n} n`).join(' union all ')}) copies`);
    const { stored } = site.sandbox.kvs;
    for (const name of names)
      for (const n of COPIES)
        await stored.set(`secret/endpoint:ep_copy${n}:${name}`, stored.get(`secret/endpoint:${first.id}:${name}`));
    // The worker looks for more while the secrets of the first are still on their way.
    site.sandbox.runtime.latencyMs = { sql: 10, kvs: 400 };
    await site.call('POST', '/app/jira/msg', { eventType: 'order.placed', payload: {} });
    await site.run(20);
    expect(site.violations).toEqual([]);
    expect(first.requests.length).toBeGreaterThan(COPIES.length);
  },
);
