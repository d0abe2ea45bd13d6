import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { eventTypes } from '../../sandbox/cli/types';
import { readManifest } from '../../sandbox/forge/manifest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { openModule } from '../support/browser';
import { eventually, hookline, localUrlOf } from '../support/command';
import { startReceiver } from '../support/receiver';

test("the installed package serves the admin page, with the demo's history", async () => {
  const site = { url: process.env.HOOKLINE_INSTALLED_URL, sandbox: { platform: { manifest: readManifest() } } };
  const page = await openModule(site, 'jira:adminPage');
  await page.getByText('Data warehouse').first().waitFor();
  expect(await page.getByRole('tab').allTextContents()).toEqual(expect.arrayContaining(['Overview', 'Endpoints']));
});

test('the installed command prints the types, and forwards an event', async () => {
  const folder = process.env.HOOKLINE_INSTALLED_FOLDER;
  const bin = join(folder, 'node_modules/hookline/bin/hookline.mjs');
  expect((await hookline(['types'], folder, { bin }).ended).stdout).toBe(`${eventTypes()}\n`);

  const [, HOOKLINE_API_URL, HOOKLINE_API_KEY] = /API_URL=(\S+) API_KEY=(\S+)/.exec(
    readFileSync(join(folder, 'output'), 'utf8'),
  );
  const receiver = await startReceiver(Date);
  onTestFinished(receiver.close);
  const env = { HOOKLINE_API_URL, HOOKLINE_API_KEY };
  const listener = hookline(['listen', '--forward', localUrlOf(receiver), '--events', 'issue.created'], folder, {
    bin,
    env,
  });
  const [secret] = /whsec_\S+/.exec(await listener.prints(/whsec_\S+\n/));
  const body = JSON.stringify(issueCreated(9001, Date.now()));
  await fetch(`${process.env.HOOKLINE_INSTALLED_URL}/_sandbox/events`, { method: 'POST', body });
  await eventually(() => expect(receiver.requests).toHaveLength(1));
  const [request] = receiver.requests;
  expect(new Webhook(secret).verify(request.body, request.headers).data.issue.key).toBe('DEMO-9001');
});
