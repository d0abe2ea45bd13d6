import { expect, test } from 'vitest';
import { readManifest } from '../../sandbox/forge/manifest';
import { openModule } from '../support/browser';

test("the installed package serves the admin page, with the demo's history", async () => {
  const site = { url: process.env.HOOKLINE_INSTALLED_URL, sandbox: { platform: { manifest: readManifest() } } };
  const page = await openModule(site, 'jira:adminPage');
  await page.getByText('Data warehouse').first().waitFor();
  expect(await page.getByRole('tab').allTextContents()).toEqual(expect.arrayContaining(['Overview', 'Endpoints']));
});
