import { expect, test } from 'vitest';
import { expectHonest, SETTLED, withEachFault } from '../support/each-fault';
import { startSite } from '../support/site';
import { expectSentWith, secretsIn, settingsWith } from './edits';

const listed = async (site) => (await site.call('GET', '/app/jira/endpoint')).data;

async function removeAll(site) {
  for (const { id } of await listed(site)) await site.call('DELETE', `/app/jira/endpoint/${id}`);
  expect(secretsIn(site)).toBe('');
}

test('an edit takes effect whole or not at all, and leaves no unused secret, whichever call goes wrong', async () => {
  const site = await startSite();
  const receivers = { old: await site.receiver(), new: await site.receiver() };
  await withEachFault(site, async () => {
    const { id } = await site.call('POST', '/app/jira/endpoint', settingsWith('old', receivers.old));
    const path = `/app/jira/endpoint/${id}`;
    const { url, options } = settingsWith('new', receivers.new);
    return {
      request: () => site.api('PATCH', path, { url, options }),
      async check(answer, fault) {
        await site.run(SETTLED);
        const isMade = (await site.call('GET', path)).url === url;
        expectHonest(answer, fault, isMade);
        const [kept, gone] = isMade ? ['new', 'old'] : ['old', 'new'];
        await site.call('POST', `${path}/test`);
        await site.run(5);
        expectSentWith(receivers[kept].requests.splice(0), kept, 'old');
        expect(secretsIn(site)).not.toMatch(new RegExp(`${gone}-(token|body)`));
        await removeAll(site);
      },
    };
  });
});

test('a creation that goes wrong leaves a working endpoint or nothing', async () => {
  const site = await startSite();
  const receiver = await site.receiver();
  await withEachFault(site, async () => ({
    request: () => site.api('POST', '/app/jira/endpoint', settingsWith('new', receiver)),
    async check(answer, fault) {
      await site.run(SETTLED);
      const [made] = await listed(site);
      expectHonest(answer, fault, made !== undefined);
      if (made) {
        await site.call('POST', `/app/jira/endpoint/${made.id}/test`);
        await site.run(5);
        expectSentWith(receiver.requests.splice(0), 'new');
      }
      await removeAll(site);
    },
  }));
});

test.each([
  ['an endpoint', (app, id) => `/app/${app}/endpoint/${id}`],
  ['an application', (app) => `/app/${app}`],
])('deleting %s takes all of its secrets or none', async (_what, pathOf) => {
  const site = await startSite();
  const receiver = await site.receiver();
  await withEachFault(site, async () => {
    const { id: app } = await site.call('POST', '/app', { name: 'Shop' });
    const { id } = await site.call('POST', `/app/${app}/endpoint`, settingsWith('old', receiver));
    await site.call('PATCH', `/app/${app}/endpoint/${id}`, { options: settingsWith('new', receiver).options });
    const before = secretsIn(site);
    return {
      request: () => site.api('DELETE', pathOf(app, id)),
      async check(answer, fault) {
        await site.run(SETTLED);
        const isGone = (await site.api('GET', `/app/${app}/endpoint/${id}`)).status === 404;
        expectHonest(answer, fault, isGone);
        expect(secretsIn(site)).toBe(isGone ? '' : before);
        if (!isGone) await site.call('DELETE', `/app/${app}/endpoint/${id}`);
      },
    };
  });
});

test.each([
  ['a new token', 'PATCH', '', { options: { auth: { type: 'bearer', token: 'right' } } }],
  ['a new header', 'PATCH', '/headers', { headers: { 'X-Api-Key': 'right' } }],
  ['a given signing secret', 'POST', '/secret/rotate', { key: `whsec_${'right'.repeat(8)}` }],
])('once %s is stored, the waiting retries go, whichever call goes wrong', async (_what, method, suffix, body) => {
  const site = await startSite();
  let status = 401;
  const receiver = await site.receiver(() => status);
  await withEachFault(site, async () => {
    const options = { retrySeconds: [36_000] };
    const { id } = await site.call('POST', '/app/jira/endpoint', { url: receiver.url, options });
    const path = `/app/jira/endpoint/${id}`;
    status = 401;
    await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: {} });
    await site.run(5);
    status = 200;
    return {
      request: () => site.api(method, path + suffix, body),
      async check(answer, fault) {
        await site.run(SETTLED);
        const isMade = secretsIn(site).includes('right');
        expectHonest(answer, fault, isMade);
        const sent = receiver.requests.splice(0);
        if (isMade) expect(sent).toHaveLength(2);
        await removeAll(site);
      },
    };
  });
});
