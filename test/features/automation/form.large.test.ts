import { expect, test } from 'vitest';
import { DEVELOPER } from '../../../sandbox/jira/people';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { openAdmin } from '../../admin-ui/open-admin';
import { describeInBrowser, openModule, screenshot } from '../../support/browser';
import { startSite } from '../../support/site';

describeInBrowser("the action's form", () => {
  test('a Jira admin opens an endpoint to rules, and a project admin sends to it', async () => {
    const site = await startSite();
    const hook = await site.endpoint({ description: 'Pager', eventTypes: ['automation.triggered'] });
    await site.emit(issueCreated(1, site.now(), { summary: 'It says "no"' }));
    const form = await openModule(site, 'action', { user: DEVELOPER });
    await form.getByText('No endpoint is open to rules').waitFor();

    const admin = await openAdmin(site);
    await admin.tab('Endpoints');
    await admin.press('Pager');
    await admin.press('Edit');
    await admin.unfold('Jira Automation');
    await admin.field('Allow Automation rules to send to this endpoint').click();
    await admin.press('Save');
    await admin.button('Edit').waitFor();

    await form.reload();
    await form.getByLabel('Endpoint').fill('Pager');
    await form.keyboard.press('Enter');
    await form.getByLabel('Event name').fill('SLA breached');
    await form.getByLabel('Data').fill('{"summary": "{{issue.summary}}"}');
    await form.getByText('would break this JSON').waitFor();
    await screenshot(form, 'automation-form');
    await form.getByLabel('Data').fill('{"summary": "{{issue.summary.jsonEncode}}"}');
    await form.getByText('would break this JSON').waitFor({ state: 'detached' });

    await form.reload();
    expect(await form.getByLabel('Event name').inputValue()).toBe('SLA breached');
    const run = () => form.getByRole('button', { name: 'Run the rule on DEMO-1' }).click();
    await run();
    await form.getByText('Success').waitFor();
    await site.run();
    expect(hook.bodies()).toMatchObject([
      { data: { name: 'SLA breached', issue: { key: 'DEMO-1' }, data: { summary: 'It says "no"' } } },
    ]);

    await site.call('PATCH', hook.path, { options: { automation: false } });
    await form.reload();
    await form.getByText('no longer allows rules').waitFor();
    await run();
    await form.getByText(/Failure: .*does not allow Automation rules/).waitFor();
  });
});
