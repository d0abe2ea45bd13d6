import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { loadApp } from '../../sandbox/forge/app-code';
import { handlerFilesOf, readManifest } from '../../sandbox/forge/manifest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { scratchFolder } from '../support/command';
import { startSite } from '../support/site';

test("the bundles that Atlassian's bundler builds deliver a transformed, signed webhook", {
  timeout: 600_000,
}, async () => {
  const folder = scratchFolder();
  await promisify(execFile)('npm', ['run', 'check:forge', '--', folder]);
  const bundles = new Map(
    handlerFilesOf(readManifest()).map((file) => [file, readFileSync(join(folder, `${file}.cjs`), 'utf8')]),
  );
  expect(bundles.get('triggers/api')).toMatch(/node_modules\/hono\//);
  expect(bundles.get('triggers/product')).not.toMatch(/jsonata|node_modules\/(drizzle-orm|zod|hono)\//);

  const site = await startSite({ app: loadApp(bundles) });
  const hook = await site.endpoint({ options: { transform: '{"key": data.issue.key}' } });
  await site.emit(issueCreated(1, site.now()));
  await site.run();
  const [{ body, headers }] = hook.requests;
  expect(new Webhook(await hook.secret()).verify(body, headers)).toEqual({ key: 'DEMO-1' });
});
