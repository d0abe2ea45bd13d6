import { resolve } from 'node:path';
import { openDataFolder } from '../database/data-folder';
import { openServer } from '../database/server';
import { HISTORY_MS, OtherReceivers, playHistory } from '../demo/history';
import { DemoReceiver } from '../demo/receiver';
import { connectReceiver, describe, playStory, type Stage } from '../demo/story';
import { bundleApp, loadApp } from '../forge/app-code';
import { readManifest } from '../forge/manifest';
import { apiClient } from '../http/api-client';
import { listen } from '../http/listen';
import { serve } from '../http/serve';
import { Sandbox } from '../sandbox';
import { printAppLog } from './app-log';
import type { Flags } from './flags';
import { nextSteps } from './next-steps';

export async function dev(flags: Flags): Promise<void> {
  // With --json, standard output holds that one line and nothing else.
  const say = flags.json ? console.error : console.log;
  // The port comes first, so that a taken one is reported before anything slow.
  const listening = await listen(flags.port, (_request, response) =>
    response.writeHead(503, { 'retry-after': '1' }).end(),
  );
  const manifest = readManifest();
  const [database, bundles] = await Promise.all([
    flags.db === undefined ? openDataFolder(resolve(flags.dataDir), giveUp) : openServer(flags.db),
    bundleApp(manifest),
  ]);
  const sandbox = await Sandbox.open({
    manifest,
    app: loadApp(bundles),
    database,
    backdateMs: flags.demo ? HISTORY_MS : 0,
    allowNetwork: flags.allowNetwork,
    onViolation: (line) => console.error(`[sandbox] ${line}`),
  });
  printAppLog(sandbox, console.error);
  stopOnSignal(async () => {
    await listening.close();
    await sandbox.close();
    await database.close();
  });

  await sandbox.install();
  const receiver = new DemoReceiver(sandbox.platform.clock);
  const apiUrl = serve(sandbox, listening, flags.demo ? receiver : undefined);
  const addresses = { url: listening.url, apiUrl, apiKey: await usableApiKey(sandbox, apiUrl) };
  const stage = {
    sandbox,
    say,
    api: apiClient(apiUrl, addresses.apiKey),
    receiver,
  };
  if (flags.demo) await prepareDemo(stage);
  console.log(
    flags.json
      ? JSON.stringify(addresses)
      : `Hookline is running in its sandbox, a stand-in for Forge. Its admin page is at ${addresses.url}\n`,
  );
  if (flags.demo) await playStory(stage).catch((error: Error) => say(`The demo stopped: ${error.message}`));
  if (!flags.json) say(nextSteps(addresses));
}

function giveUp(line: string): never {
  console.error(`hookline: ${line}`);
  process.exit(1);
}

/** The key of the last run, unless it has been revoked. */
async function usableApiKey(sandbox: Sandbox, apiUrl: string): Promise<string> {
  const kept = sandbox.memory.get('api-key');
  if (typeof kept === 'string' && (await apiClient(apiUrl, kept)('GET', '/app/jira/endpoint?limit=1')).status !== 401)
    return kept;
  const key = await sandbox.createApiKey('Sandbox');
  await sandbox.memory.set('api-key', key);
  return key;
}

async function prepareDemo(stage: Stage): Promise<void> {
  const { sandbox, receiver, say } = stage;
  const others = new OtherReceivers();
  await others.start(stage);
  await connectReceiver(stage, (await receiver.listen(0)).port);
  if (sandbox.isBackdated) {
    say('Playing a day of sample events, once for this data folder…');
    await playHistory(stage, others).catch((error: Error) => say(`The demo stopped: ${error.message}`));
    await sandbox.catchUp();
    others.isWarehouseDown = false;
  }
  receiver.on('request', (received) => say(describe(received)));
}

/** Nothing depends on a clean stop, so a slow one is cut short. */
const STOP_PATIENCE_MS = 3000;

function stopOnSignal(stop: () => Promise<void>): void {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      setTimeout(() => process.exit(0), STOP_PATIENCE_MS);
      stop().finally(() => process.exit(0));
    });
  }
}
