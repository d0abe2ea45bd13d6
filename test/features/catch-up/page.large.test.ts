import { expect, it } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { startAdminSite } from '../../admin/support';
import { openAdmin } from '../../admin-ui/open-admin';
import { describeInBrowser } from '../../support/browser';
import { HOUR, MINUTE } from '../../support/site';
import { isCommentRead, loseTalk } from './support';

describeInBrowser('the admin page', () => {
  it('offers catching up on first run, shows what it found, and sends existing issues', async () => {
    const site = await startAdminSite();
    const page = await openAdmin(site);
    await page.see('It costs one request to Jira in a quiet hour');
    await page.shot('catch-up-offer');
    const hook = await site.endpoint({ description: 'Copy' });
    await site.sandbox.lose([issueCreated(1, site.now())]);
    await site.run(6 * MINUTE);
    await page.press('Turn on catching up');
    await page.gone('It is off.');
    await site.run(MINUTE);
    await page.tab('Settings');
    await page.tab('Catching up');
    await page.see('1 lost event was found and sent.');
    await page.press('Check a period');
    await page.see('The log goes back to');
    await page.choose('First day', '1/1/2020');
    await page.press('Start checking');
    await page.see('An event is checked once it is five minutes old.');
    await page.shot('catch-up');
    await page.press('Stop');
    await page.gone('An event is checked once');

    await page.tab('Endpoints');
    await page.press('Copy');
    await page.press('Send existing issues');
    await page.enter('Project keys', 'demo');
    await page.press('Count issues');
    await page.see('Jira counts about 1 issue.');
    await page.shot('sync-dialog');
    await page.press('Send them');
    await page.see('Stop sending');
    await site.run(6 * MINUTE);
    await page.see('The sync is done: 1 issue');
    await page.shot('sync');
    expect(hook.bodies().map(({ type }) => type)).toEqual(['issue.created', 'issue.synced']);
  });

  it('names an issue that was set aside, and checks it again', async () => {
    const site = await startAdminSite();
    await site.endpoint();
    await loseTalk(site, 1, 21);
    await site.run(6 * MINUTE);
    const mend = site.intercept((call) => (isCommentRead(call) ? { fail: 'before', status: 403 } : undefined));
    await site.admin('switchCatchUp', { enabled: true });
    await site.run(5 * MINUTE);
    mend();
    const page = await openAdmin(site);
    await page.see('Catching up could not check 1 issue');
    await page.press('See which');
    await page.see('DEMO-1: Jira answered 403');
    await page.shot('catch-up-set-aside');
    await page.press('Check again');
    await page.see('An event is checked once it is five minutes old.');
    await site.run(MINUTE);
    await page.see('22 lost events were found');
    await page.gone('1 issue was set aside');
  });

  it('says on the overview that catching up is behind, and why', async () => {
    const site = await startAdminSite();
    await site.endpoint();
    site.intercept(({ body }) => (body.includes('"changelog"') ? { fail: 'before', status: 403 } : undefined));
    await site.admin('switchCatchUp', { enabled: true });
    await site.run(3.5 * HOUR);
    const page = await openAdmin(site);
    await page.see('This needs attention');
    await page.see('Jira answered 403');
    await page.shot('catch-up-attention');
    await page.press('See what is checked');
    await page.see('Checks on request');
    await page.see('Catching up is behind');
    await page.shot('catch-up-behind');
  });
});
