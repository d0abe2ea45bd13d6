import { expect, it } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { describeInBrowser } from '../support/browser';
import { openAdmin } from './open-admin';

describeInBrowser("an endpoint's pages", () => {
  it('set up a form, a URL with a variable and a token parameter, show a hold, and make a key pair', async () => {
    const site = await startAdminSite();
    const server = await site.receiver({ status: 200, body: '{"access_token":"token"}' });
    const hook = await site.endpoint({
      description: 'Tickets',
      answer: { status: 429, headers: { 'retry-after': '600' } },
      options: { auth: { type: 'oauth2', tokenUrl: server.url, clientId: 'a', clientSecret: 'b' } },
    });
    const page = await openAdmin(site);
    await page.tab('Endpoints');
    await page.press('Tickets');
    await page.press('Edit');
    await page.enter('URL', `${hook.url}/{issue.key}`);
    await page.unfold('Body and transform');
    await page.choose('Sent as', 'A form');
    await page.see('/hook/DEMO-42');
    await page.see('type=issue.');
    await page.unfold('Authentication');
    await page.press('Add token parameter');
    await page.enter('Token parameter', 'resource');
    await page.enter("Parameter's value", 'tickets');
    await page.shot('receiver-options');
    await page.press('Save');
    await page.see('Signing secret');

    await site.emit(issueCreated(1, site.now()));
    await site.run();
    expect(server.requests[0].body).toContain('resource=tickets');
    expect(hook.requests).toMatchObject([
      { path: '/hook/DEMO-1', body: expect.stringMatching(/^type=issue.created&/) },
    ]);
    await page.press('Refresh');
    await page.see('nothing is sent until');

    await page.press('Rotate');
    await page.choose('Kind', 'A key pair');
    await page.press('Rotate');
    await page.see('whpk_');
    await page.shot('held-endpoint');
  });
});
