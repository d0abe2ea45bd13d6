import { expect, it } from 'vitest';
import { readManifest } from '../../sandbox/forge/manifest';
import { DEVELOPER } from '../../sandbox/jira/people';
import { describeInBrowser, openModule } from '../support/browser';
import { startSite } from '../support/site';

/** A site whose admin page is one of the modules beside this file. */
function siteShowing(name) {
  const resources = [{ key: 'admin-ui', path: `test/sandbox/modules/${name}.tsx` }];
  return startSite({ manifest: { ...readManifest(), resources } });
}

describeInBrowser('the UI Kit renderer', () => {
  it('refuses unknown components, props, styles and bridge calls, on the page and in the console', async () => {
    const page = await openModule(await siteShowing('undocumented'), 'jira:adminPage');
    await page.getByRole('button', { name: 'Call the bridge' }).click();

    const shown = await page.getByRole('alert', { name: 'Renderer problems' }).locator('li').allTextContents();
    expect(shown).toEqual([
      expect.stringContaining('<Box> cannot take the prop "xcss": UI Kit does not allow cursor.'),
      expect.stringContaining('cannot draw <div>'),
      expect.stringContaining('<Text> cannot take the prop "title"'),
      expect.stringContaining('cannot draw <Own (inside a prop)>'),
      expect.stringContaining('does not answer the bridge call "close"'),
    ]);
    expect(page.takeErrors()).toEqual(shown.map((problem) => `[renderer] ${problem}`));
    expect(await page.getByText('Plain HTML').count()).toBe(0);
    expect(await page.getByText('Still drawn').getAttribute('title')).toBeNull();
  });

  it('keeps every keystroke and the caret of a controlled input, and hands on events as plain data', async () => {
    const page = await openModule(await siteShowing('probe'), 'jira:adminPage');
    await page.getByLabel('Name').pressSequentially('quick fox');
    await page.keyboard.press('Home');
    await page.keyboard.type('the ');

    const { target, ...event } = JSON.parse(await page.getByTestId('event').textContent());
    expect(target).toMatchObject({ value: 'the quick fox', selectionStart: 4, tagName: 'INPUT', type: 'text' });
    expect(Object.keys(event).join(' ')).toBe(
      'bubbles cancelable defaultPrevented eventPhase isTrusted timeStamp type',
    );
  });

  it('tells the module its user, theme and sub-path, and answers its calls to the bridge', async () => {
    const options = { user: DEVELOPER, theme: 'dark', path: '/view/7' };
    const page = await openModule(await siteShowing('probe'), 'jira:adminPage', options);
    await page.getByText(`${DEVELOPER} in dark at /view/7`).waitFor();
    await page.getByText('true: An invoke payload may have at most 500 KB.').waitFor();

    await page.getByRole('button', { name: 'Next' }).click();
    expect(page.url()).toMatch(/\/jira\/settings\/apps\/[\w-]+\/sandbox-environment\/next$/);
    await page.goBack();
    await page.getByText('at /view/7').waitFor();
  });

  it('fires sample events from the frame', async () => {
    const site = await siteShowing('probe');
    const endpoint = await site.endpoint();
    const page = await openModule(site, 'jira:adminPage');
    await page.getByRole('button', { name: 'Sandbox activity' }).click();
    await page.getByRole('button', { name: 'Create an issue' }).click();
    await page.getByText('Jira sent an event for DEMO-1').waitFor();
    await site.run(1);

    expect(endpoint.bodies()).toMatchObject([{ type: 'issue.created', data: { issue: { key: 'DEMO-1' } } }]);
  });
});
