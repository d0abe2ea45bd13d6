// Stores a site caught in the middle of its work as test/fixtures/stored/<version>.json. Run once for each release.
import { mkdirSync, writeFileSync } from 'node:fs';
import { format } from 'mysql2';
import { notesAs } from '../bench/notes-client';
import { openSite, type Site } from '../bench/site';
import { version } from '../package.json';
import { tablesOf } from '../sandbox/database/clear';
import { type Database, selectRows } from '../sandbox/database/database';
import { openEmbedded } from '../sandbox/database/embedded';
import { bundleApp, loadApp } from '../sandbox/forge/app-code';
import { readManifest } from '../sandbox/forge/manifest';
import { ADMIN, DEVELOPER, SUPPORT } from '../sandbox/jira/people';
import { issueCommented, issueCreated, issueEdited } from '../sandbox/jira/sample-events';
import { encryptAndSend } from '../src/features/notes/ui/exchange';
import { MIGRATIONS } from '../src/store/migrations';

const FOLDER = 'test/fixtures/stored';
const START = Date.UTC(2026, 2, 2, 8, 30);
const secretOf = (byte: number): string => `whsec_${Buffer.alloc(24, byte).toString('base64')}`;

async function leaveWorkHalfDone({ api, sandbox, now, urlOf }: Site): Promise<object> {
  await api('POST', '/transform', { name: 'summary', expression: '{"type": type, "shapedAt": $now()}' });
  const options = { namedTransform: 'summary', retrySeconds: [600], auth: { type: 'bearer', token: 'stored-token' } };
  const shaped = {
    uid: 'shaped',
    eventTypes: ['issue.created'],
    secret: secretOf(1),
    headers: { 'X-Api-Key': 'stored-header' },
    options,
  };
  await api('POST', '/app/jira/endpoint', { ...shaped, url: urlOf('shaped') });
  await api('POST', '/app/jira/endpoint/shaped/secret/rotate', { key: secretOf(2) });
  await api('POST', '/app/jira/endpoint', {
    uid: 'plain',
    url: urlOf('plain'),
    secret: secretOf(3),
    options: { retrySeconds: [] },
  });
  await api('POST', '/schedule', { name: 'Daily', cron: '0 9 * * *', jql: 'project = DEMO' });
  await api('POST', '/inbound/source', { identifier: 'monitor', defaultUserId: DEVELOPER, secret: secretOf(4) });
  await api('POST', '/inbound/source/monitor/rule', {
    name: 'Alerts',
    eventTypes: ['alert.*'],
    operation: 'create_issue',
    projects: ['DEMO'],
    fields: { summary: 'data.title' },
  });

  // A rotation brings waiting retries forward, so that is let finish first.
  await sandbox.run(10);
  // The receiver refuses everything: `shaped` is left with a retry, `plain` with failures.
  await sandbox.emit([issueCreated(1, now())]);
  const content = { text: 'stored note' };
  const note = await encryptAndSend(notesAs(sandbox, DEVELOPER, 'DEMO-1'), {
    recipientId: SUPPORT,
    lifetime: '1d',
    content,
  });
  await sandbox.run(10);
  // An open window, an event on the queue, and one that the queue refused.
  await sandbox.emit([issueEdited(1, now(), 1), issueEdited(1, now() + 1, 2)]);
  await sandbox.run(1);
  sandbox.events.copiesOf = () => [60_000];
  await sandbox.emit([issueCommented(1, now(), 'On the queue')]);
  sandbox.runtime.interceptors.add(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  await sandbox.emit([issueCreated(2, now())]);

  const exported = await sandbox.invoke({
    module: 'jira:adminPage',
    functionKey: 'exportConfiguration',
    accountId: ADMIN,
  });
  return { note, configuration: (exported as { value: unknown }).value, secrets: [1, 2, 3, 4].map(secretOf) };
}

/** The app's tables as its migrations made them, and every row, the queue's and KVS's among them. */
async function statementsOf(database: Database): Promise<string[]> {
  const statements = MIGRATIONS.flatMap((migration) => ('statement' in migration ? [migration.statement] : []));
  for (const table of ['__migrations', 'sandbox_ledger'])
    statements.push(String((await selectRows(database, `SHOW CREATE TABLE ${table}`))[0]?.['Create Table']));
  for (const table of await tablesOf(database)) {
    for (const row of await selectRows(database, `SELECT * FROM ${table}`))
      statements.push(format('INSERT INTO ?? SET ?', [table, row as Record<string, string>]));
  }
  return statements;
}

async function main(): Promise<void> {
  const manifest = readManifest();
  const [app, database] = [loadApp(await bundleApp(manifest)), await openEmbedded()];
  const refused: object[] = [];
  const site = await openSite(
    { manifest, app, database, startAt: START, onViolation: console.error },
    ({ name, headers, body }, response) => {
      refused.push({ name, id: headers['webhook-id'], body });
      response.writeHead(503).end();
    },
  );
  const facts = await leaveWorkHalfDone(site);
  await site.close();
  const fixture = {
    startAt: START,
    receiverUrl: site.urlOf(''),
    apiKey: site.apiKey,
    ...facts,
    refused,
    statements: await statementsOf(database),
  };
  mkdirSync(FOLDER, { recursive: true });
  // A release's fixture is never rewritten.
  writeFileSync(`${FOLDER}/${version}.json`, `${JSON.stringify(fixture, null, 1)}\n`, { flag: 'wx' });
}

main().then(() => process.exit());
