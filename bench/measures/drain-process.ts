// One worker on a stored backlog, in a process of its own. Prints the most memory that the process used.
import { readFileSync } from 'node:fs';
import { openServer } from '../../sandbox/database/server';
import { loadApp } from '../../sandbox/forge/app-code';
import { Sandbox } from '../../sandbox/sandbox';

async function main(jobFile = ''): Promise<void> {
  const { url, manifest, consumerBundle } = JSON.parse(readFileSync(jobFile, 'utf8'));
  const app = loadApp(new Map([['triggers/consumer', consumerBundle]]));
  const sandbox = await Sandbox.open({
    manifest,
    app,
    database: await openServer(url),
    frozenClock: true,
    onViolation: console.error,
  });
  await sandbox.run(200);
  console.log(String(process.resourceUsage().maxRSS / 1024));
}

main(process.argv[2]).then(() => process.exit());
