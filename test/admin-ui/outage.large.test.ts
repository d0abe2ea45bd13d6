import { expect, it } from 'vitest';
import { DEVELOPER, OUTSIDER } from '../../sandbox/jira/people';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { describeInBrowser, screenshot } from '../support/browser';
import { HOUR, MINUTE, range } from '../support/site';
import { openAdmin } from './open-admin';

/** The words on the page that are split over two lines. An address or an id may be. */
const brokenWords = (page) =>
  page.evaluate(() => {
    const texts = document.createTreeWalker(document.querySelector('[data-module]'), NodeFilter.SHOW_TEXT);
    const broken = [];
    for (let node = texts.nextNode(); node; node = texts.nextNode())
      for (const { 0: word, index } of node.data.matchAll(/[A-Za-z]+/g)) {
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        const isSplit = new Set([...range.getClientRects()].map(({ top }) => top)).size > 1;
        if (isSplit && !/\S{40}/.test(node.data)) broken.push(word);
      }
    return broken;
  });

describeInBrowser('the admin page, when something breaks', () => {
  it('leads from the mail after a night of 404s to all delivered in four clicks', async () => {
    const site = await startAdminSite();
    const receiver = await site.receiver(({ path }) => (path === '/hook' ? 200 : 404));
    const options = { retrySeconds: [5, 300, 1800, 18_000] };
    await site.admin('createEndpoint', { url: `${receiver.url}s`, description: 'Accounting department', options });
    for (const [first, hours] of [
      [1, 6],
      [5, 2],
    ]) {
      await site.emit(range(4, first).map((number) => issueCreated(number, site.now())));
      await site.run(hours * HOUR);
    }
    const page = await openAdmin(site);
    await page.see('8 deliveries have not arrived: 4 failed and 4 waiting for a retry.');
    await page.shot('attention');
    await page.getByRole('button', { name: 'Sandbox activity' }).click();
    await page.getByText('Hookline: "Accounting department" is failing').click();
    await screenshot(page, 'alert-mail');

    await page.frameLocator('aside iframe').getByRole('link', { name: 'Open the endpoint' }).click();
    await page.see('8 deliveries have not arrived');
    await page
      .getByText(/The last \d+ requests failed/)
      .locator('..')
      .getByText('answered 404')
      .waitFor();
    await page.see('Would have sent 8 of the last 8 events');
    await page.shot('failing-endpoint');
    await page.press('Edit');
    await page.enter('URL', receiver.url);
    await page.press('Save');
    await page.see('Untested');
    await site.run(MINUTE);
    await page.see('4 deliveries have failed.');
    await page.press('Send all undelivered');
    await page.see('Sending.');
    await site.run(MINUTE);
    await page.see('Nothing is left undelivered.');
    await page.see('Healthy');
    const arrived = receiver.requests.filter(({ status }) => status === 200).map(({ json }) => json.data.issue.key);
    expect(arrived.sort()).toEqual(range(8).map((number) => `DEMO-${number}`));
  });

  it('lets an admin dismiss what failed and is no longer wanted', async () => {
    const site = await startAdminSite();
    const hook = await site.endpoint({ description: 'Billing', answer: 500, options: { retrySeconds: [] } });
    for (const number of range(2)) {
      await site.emit(issueCreated(number, site.now()));
      await site.run(MINUTE);
      hook.answer = 200;
    }
    const page = await openAdmin(site);
    await page.see('Billing is missing events');
    await page.press('Dismiss failed');
    await page.shot('dismiss');
    await page.press('Dismiss');
    await page.gone('This needs attention');
    await page.tab('Deliveries');
    await page.see('an admin dismissed it');
    expect(hook.requests).toHaveLength(2);
  });

  it('keeps its place through reload and Back, keeps typed work, copies secrets and fits 900 px', async () => {
    const site = await startAdminSite();
    await site.endpoint({ description: 'Accounting department', answer: 404 });
    await site.admin('createSchedule', { name: 'Unresolved incidents', jql: 'project = DEMO', cron: '0 9 * * MON' });
    await site.admin('changeSettings', { alertRecipients: [OUTSIDER] });
    await site.emit(issueCreated(1, site.now()));
    await site.run(MINUTE);
    // As the settings page does once the recipients are saved.
    await site.admin('getAlertMail');
    const page = await openAdmin(site);
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.setViewportSize({ width: 900, height: 900 });
    const fits = async (name, text) => {
      await page.see(text);
      await page.shot(`narrow-${name}`);
      expect.soft(await brokenWords(page), name).toEqual([]);
    };
    await fits('overview', 'Alert mail will not arrive');

    await page.tab('Deliveries');
    await page.choose('Status', 'Waiting');
    await fits('deliveries', 'Retrying');
    await page.press('Issue created');
    await page.see('Next retry');
    await page.reload();
    await page.see('Next retry');
    await page.goBack();
    await page.see('Waiting or retrying');
    await page.goBack();
    await page.press('See why');
    await page.press('Reveal');
    await page.press('Copy secret');
    await fits('endpoint', 'Copied.');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/^whsec_/);

    await page.press('Edit');
    await page.locator('form input:focus').waitFor();
    await page.enter('Name', 'Typed');
    for (const leave of [() => page.tab('Schedules'), () => page.goBack()]) {
      await leave();
      await page.see('will be lost');
      await page.shot('leave');
      await page.press('Keep editing');
      expect(await page.field('Name').inputValue()).toBe('Typed');
    }
    await page.tab('Schedules');
    await page.press('Discard');
    await fits('schedules', 'Unresolved incidents');
    await page.press('Add schedule');
    await page.field('Days').click();
    await page.keyboard.press('Escape');
    await page.enter('Time zone', 'Berlin');
    await page.enter('At', '9am');
    await page.see(/08:00:00/);
    await page.keyboard.press('Escape');
    await page.see('Close without saving?');
    await page.shot('unsaved');
    await page.press('Discard');

    await page.tab('Settings');
    await fits('settings', 'Cannot be mailed:');
    await page.choose('Who is told', 'Developer');
    await page.press('Save');
    await page.see('The settings are saved.');
    expect((await site.admin('getSettings')).alertRecipients).toEqual([OUTSIDER, DEVELOPER]);
    await page.tab('API keys');
    await fits('keys', 'Ends in');
    await page.press('Create API key');
    await page.enter('Name', 'Reports');
    await page.press('Create');
    await page.press('Copy key');
    await page.press('Close');
    const key = (await site.admin('listApiKeys')).keys.find(({ name }) => name === 'Reports');
    expect(key).toMatchObject({ scopes: ['webhooks:read'], expiresAt: expect.any(Number) });
    await page.tab('Audit log');
    await page.reload();
    await fits('audit', 'Who is told: 2 chosen');
  });
});
