import { test } from 'vitest';
import { DEVELOPER } from '../../../sandbox/jira/people';
import { describeInBrowser, openModule } from '../../support/browser';
import { openFiller, sendFiller, startSiteWithIssue } from './support';

describeInBrowser('the Secure Notes panel', () => {
  test('shows a note as opened once deleting it has come too late', async () => {
    const site = await startSiteWithIssue();
    const note = await sendFiller(site);
    const page = await openModule(site, 'jira:issuePanel', { user: DEVELOPER, issue: 'DEMO-1' });
    await page.getByRole('button', { name: 'Delete' }).click();
    await openFiller(site, note);
    await page.getByRole('button', { name: 'Delete note' }).click();
    await page
      .getByRole('dialog')
      .getByText(/opened/)
      .waitFor();
    await page.getByRole('button', { name: 'Cancel' }).click();
    await page.getByText('Opened', { exact: true }).waitFor();
  });
});
