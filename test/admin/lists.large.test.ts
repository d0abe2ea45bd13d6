import { expect, it } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { openAdmin } from '../admin-ui/open-admin';
import { addSource, CREATE } from '../features/inbound/support';
import { describeInBrowser } from '../support/browser';
import { MINUTE, range } from '../support/site';
import { startAdminSite } from './support';

async function siteWithDeliveries(count, answer) {
  const site = await startAdminSite();
  const hook = await site.endpoint({ eventTypes: ['issue.*'], answer, options: { retrySeconds: [] } });
  await site.emit(range(count).map((number) => issueCreated(number, site.now())));
  await site.run(MINUTE);
  return { site, hook };
}

describeInBrowser("the admin page's lists", () => {
  it('stop a replay from its dialog, or later from the list of deliveries', async () => {
    const { site, hook } = await siteWithDeliveries(3, 500);
    const page = await openAdmin(site);
    await page.tab('Deliveries');
    for (const closesFirst of [false, true]) {
      await page.press('Replay many');
      await page.see('3 deliveries will be sent again.');
      await page.press('Start replay');
      await page.see('Replaying');
      if (closesFirst) await page.press('Close');
      await page.press('Stop');
      await page.see('The replay was stopped: 0');
      await page.shot(closesFirst ? 'stopped-in-list' : 'stopped-in-dialog');
      if (!closesFirst) await page.press('Close');
    }
    await site.run(5 * MINUTE);
    expect(hook.requests).toHaveLength(3);
  });

  it('start at the first page on coming back to an earlier filter', async () => {
    const { site } = await siteWithDeliveries(26, 200);
    const page = await openAdmin(site);
    await page.tab('Deliveries');
    await page.press('Next');
    await page.see('Page 2');
    await page.choose('Status', 'Failed');
    await page.see('No deliveries found');
    await page.choose('Status', 'Any status');
    await page.see('Page 1');
  });

  it('say so when the choices of a filter could not be loaded', async () => {
    const page = await openAdmin(await startAdminSite());
    await page.drop('listEventTypes');
    await page.tab('Deliveries');
    await page.see('Failed to fetch');
  });

  it('keep an open dialog, and what was typed in it, when a reload fails behind it', async () => {
    const site = await startAdminSite();
    const monitor = await addSource(site, { ...CREATE, needsApproval: true });
    for (const title of ['Disk full', 'False alarm']) await monitor.act({ title });
    const page = await openAdmin(site);
    await page.tab('Inbound');
    await page.tab('Actions');
    // A queued action makes the list poll.
    await page.press('Approve');
    await page.see('Queued');
    await page.press('Reject');
    await page.enter('Reason', 'Only a test');
    await page.drop('listActions');
    await page.getByText('Failed to fetch').waitFor();
    await page.shot('failed-reload');
    expect(await page.field('Reason').inputValue()).toBe('Only a test');
  });

  it('stop showing an endpoint that a reload finds deleted', async () => {
    const { site, hook } = await siteWithDeliveries(1, 200);
    const { name } = await site.admin('getEndpoint', { id: hook.id });
    const page = await openAdmin(site);
    await page.press(name);
    await page.see('Recent deliveries');
    await site.admin('deleteEndpoint', { id: hook.id });
    await page.press('Refresh');
    await page.see('This endpoint has been deleted.');
    expect(await page.button('Edit').count()).toBe(0);
  });
});
