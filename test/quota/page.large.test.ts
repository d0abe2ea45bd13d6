import { expect, it } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { openAdmin } from '../admin-ui/open-admin';
import { describeInBrowser } from '../support/browser';
import { HOUR, MINUTE } from '../support/site';
import { startQuotaSite } from './support';

describeInBrowser("the admin page and Jira's quota", () => {
  it('opens for at most ten points, shows what spent them, and lets its admin pause once they are spent', async () => {
    const site = await startQuotaSite(40);
    const options = { projects: ['DEMO'], fields: ['priority'], issueTypes: ['Task'] };
    const { path } = await site.endpoint({ description: 'Warehouse', options });
    await site.run(HOUR);
    await site.call('POST', `${path}/sync`, { projects: ['DEMO'] });
    await site.run(MINUTE);
    const before = site.meters.jiraPoints;
    const page = await openAdmin(site);
    for (const text of [/points used by this site in this hour/, 'Syncs', /At the present rate/, 'Turn on catching up'])
      await page.see(text);
    await page.waitForLoadState('networkidle');
    await site.run(5);
    expect(site.meters.jiraPoints - before).toBeLessThanOrEqual(10);

    site.quota.remaining = 0;
    await site.emit(issueCreated(500, site.now()));
    await site.run(5);
    await page.press('Refresh');
    await page.see(/Jira’s hourly quota is spent until/);
    await page.see('Work is waiting for Jira');
    await page.shot('quota-spent');
    await page.press('Warehouse');
    await page.press('Pause');
    await page.button('Resume').waitFor();
    await page.shot('quota-spent-endpoint');
    expect(await page.getByText('could not be loaded').count()).toBe(0);
    await page.press('Resume');
    await page.see(/Until then you can only read, pause and cancel/);
  });
});
