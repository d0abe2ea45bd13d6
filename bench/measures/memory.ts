import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { openServer } from '../../sandbox/database/server';
import { bundleApp } from '../../sandbox/forge/app-code';
import { sandboxUrl } from '../../sandbox/forge/network';
import { MAX_BODY_BYTES } from '../../src/model/message';
import { withFarReceiver } from './far-receiver';
import { type Bench, type Measure, skipped, withSite } from './measure';

const WORK = 'A worker on the largest payloads';
const MESSAGES = 200;
const OPTIONS = [{}, {}, { transform: '{"text": text}' }];
/** Node sizes its heap by the machine's memory. This is about what it would choose with 256 MB. */
const HEAP_FLAGS = ['--max-old-space-size=128', '--max-semi-space-size=4'];

export const workerMemory: Measure = async (bench) => {
  if (!bench.serverUrl) return skipped(WORK, 'a MariaDB server');
  const url = `${bench.serverUrl}_memory`;
  const folder = mkdtempSync(join(tmpdir(), 'hookline-bench-'));
  return withFarReceiver(async ({ port, takeCount }) => {
    await storeBacklog(bench, url, port);
    const { modules } = bench.manifest;
    const manifest = {
      ...bench.manifest,
      modules: {
        sql: modules.sql,
        consumer: modules.consumer,
        function: modules.function.filter(({ key }) => key === 'consumer'),
      },
    };
    const [script, job] = [join(folder, 'drain.cjs'), join(folder, 'job.json')];
    writeFileSync(
      job,
      JSON.stringify({ url, manifest, consumerBundle: (await bundleApp(manifest)).get('triggers/consumer') }),
    );
    await build({
      entryPoints: [join(__dirname, 'drain-process.ts')],
      bundle: true,
      platform: 'node',
      outfile: script,
      logLevel: 'error',
    });
    const peakMb = Number((await promisify(execFile)(process.execPath, [...HEAP_FLAGS, script, job])).stdout);
    const delivered = await takeCount();
    const result = `${peakMb.toFixed(0)} MB at the peak for the whole process, sandbox included, over ${delivered} deliveries of 400 KB`;
    return [{ work: WORK, result, holds: peakMb < 256 && delivered === MESSAGES * OPTIONS.length }];
  }).finally(() => rmSync(folder, { recursive: true }));
};

async function storeBacklog(bench: Bench, url: string, port: number): Promise<void> {
  const database = await openServer(url);
  await withSite({ ...bench, database }, { enforcesRates: false }, async ({ api, sandbox }) => {
    for (const [index, options] of OPTIONS.entries())
      await api('POST', '/app/jira/endpoint', { url: sandboxUrl(port, `/${index}`), options });
    for (let number = 1; number <= MESSAGES; number++) {
      // Only the last wake-up is kept, so that one worker finds the whole backlog.
      sandbox.events.copiesOf = () => (number === MESSAGES ? [30_000] : []);
      await api('POST', '/app/jira/msg', {
        eventType: 'bench.large',
        payload: { text: `${number}€`.padEnd(MAX_BODY_BYTES - 100, 'x') },
      });
    }
  });
  await database.close();
}
