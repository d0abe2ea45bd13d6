import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../../../sandbox/http/listen';
import { startAdminSite } from '../../admin/support';
import { DAY, HOUR, range, startSite } from '../../support/site';
import { actionsOf, addSender, alert, group, summariesOf } from './support';

const PROGRAM = 'prometheus-alertmanager';
const isSkipped = spawnSync(PROGRAM, ['--version']).status !== 0 && process.env.CI !== 'true';
if (isSkipped) console.warn(`The test with a real Alertmanager is skipped: ${PROGRAM} is not on PATH.`);

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 200 });

/** On loopback and without a cluster. It repeats a firing group every second. Gives the way to post an alert. */
async function startAlertmanager(receivers) {
  const folder = mkdtempSync(join(tmpdir(), 'alertmanager-'));
  const route = 'route: {receiver: hookline, group_wait: 0s, group_interval: 1s, repeat_interval: 1s}';
  writeFileSync(join(folder, 'config.yml'), `${route}\n${receivers}\n`);
  const free = await listen(0);
  await free.close();
  const flags = {
    'config.file': join(folder, 'config.yml'),
    'storage.path': folder,
    'web.listen-address': new URL(free.url).host,
    'cluster.listen-address': '',
  };
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  const child = spawn(PROGRAM, args, { env: { PATH: process.env.PATH }, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exited;
    rmSync(folder, { recursive: true });
  });
  await eventually(async () => expect((await fetch(`${free.url}/-/ready`).catch(() => ({}))).status, log).toBe(200));
  return async (posted) => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify([posted]) };
    expect((await fetch(`${free.url}/api/v2/alerts`, request)).status).toBe(200);
  };
}

test.skipIf(isSkipped)(
  "a real Alertmanager, set up with the page's text, opens one issue each time an alert fires",
  async () => {
    const site = await startAdminSite();
    const { secret } = await addSender(site, 'alertmanager');
    const { setup } = await site.admin('getSource', { identifier: 'alertmanager' });
    expect(setup.snippet).toContain('url: http://127.0.0.1:');
    const post = await startAlertmanager(setup.snippet.replace('SECRET', secret));
    const disk = { labels: { alertname: 'DiskFull', instance: 'db-1' }, annotations: { summary: 'No space is left' } };
    const typesSeen = async () => (await actionsOf(site)).map(({ eventType }) => eventType).sort();

    await post(disk);
    await eventually(async () => expect(await typesSeen()).toEqual(['alert.firing']));
    expect(await summariesOf(site)).toEqual(['DiskFull: No space is left']);
    await post(disk);
    const { invocations } = site.meters;
    await eventually(() => expect(site.meters.invocations).toBeGreaterThanOrEqual(invocations + 2));
    await post({ ...disk, endsAt: new Date().toISOString() });
    await eventually(async () => expect(await typesSeen()).toEqual(['alert.firing', 'alert.resolved']));
    expect(await summariesOf(site)).toHaveLength(1);

    await post(disk);
    await eventually(async () => expect(await typesSeen()).toHaveLength(3));
    expect(await summariesOf(site)).toEqual(range(2).map(() => 'DiskFull: No space is left'));
  },
  90_000,
);

test('a group with more alerts than one request can store is finished by its repeat', async () => {
  const site = await startSite();
  const { post, secret, path } = await addSender(site, 'alertmanager', { project: null });
  const rule = { name: 'Held', eventTypes: ['*'], operation: 'comment', projects: ['DEMO'], needsApproval: true };
  await site.call('POST', `${path}/rule`, { ...rule, fields: { issue: '"DEMO-1"', body: 'externalId' } });
  const storm = group(...range(120).map((number) => alert(`Alert ${number}`)));

  const statuses = [];
  while (statuses.length < 5 && statuses.at(-1) !== 200)
    statuses.push((await post(storm, { authorization: `Bearer ${secret}` })).status);

  expect([statuses[0], statuses.at(-1)]).toEqual([503, 200]);
  expect(await actionsOf(site, 'status=awaiting')).toHaveLength(120);
});

test('an alert that fires for longer than the log is kept still makes one issue', async () => {
  const site = await startSite();
  const { post, secret } = await addSender(site, 'alertmanager');
  const notify = (...names) => post(group(...names.map((name) => alert(name))), { authorization: `Bearer ${secret}` });
  await notify('Disk', 'Load');
  await site.run(5);
  const age = 31 * DAY * 1000;
  await site.sql(`UPDATE inbound_actions SET created_at = created_at - ${age}, finished_at = finished_at - ${age}`);

  await notify('Disk');
  await site.run(DAY + HOUR);

  expect(await actionsOf(site)).toMatchObject([{ title: expect.stringContaining('Disk') }]);
  expect((await notify('Disk')).body.alreadyExists).toBe(true);
});
