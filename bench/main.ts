// npm run bench [-- name…]
import { cpus } from 'node:os';
import { openEmbedded } from '../sandbox/database/embedded';
import { openServer } from '../sandbox/database/server';
import { bundleApp, loadApp } from '../sandbox/forge/app-code';
import { readManifest } from '../sandbox/forge/manifest';
import { bulkEdit } from './measures/bulk-edit';
import { coldStart } from './measures/cold-start';
import { logSize } from './measures/log-size';
import type { Finding, Measure } from './measures/measure';
import { workerMemory } from './measures/memory';
import { fanOut, hangingEndpoint, idleSite, loneEvent, quickEdits } from './measures/small-work';
import { throughput } from './measures/throughput';

const MEASURES: Record<string, Measure> = {
  bulk: bulkEdit,
  lone: loneEvent,
  edits: quickEdits,
  hang: hangingEndpoint,
  idle: idleSite,
  'log-size': logSize,
  'fan-out': fanOut,
  memory: workerMemory,
  throughput,
  'cold-start': coldStart,
};

const lineOf = ({ work, result, holds }: Finding): string =>
  `${holds === undefined ? '      ' : holds ? 'holds ' : 'MISSES'} ${work}: ${result}`;

async function main(names: string[]): Promise<void> {
  const unknown = names.filter((name) => !(name in MEASURES));
  if (unknown.length > 0)
    throw new Error(`There is no measure ${unknown.join(', ')}. There are: ${Object.keys(MEASURES).join(', ')}.`);
  const serverUrl = process.env.MARIADB_URL && `${process.env.MARIADB_URL}/hookline_bench`;
  const manifest = readManifest();
  const bench = {
    manifest,
    serverUrl,
    app: loadApp(await bundleApp(manifest)),
    database: await (serverUrl ? openServer(serverUrl) : openEmbedded()),
  };
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, ${serverUrl ? 'a MariaDB server' : 'the embedded database'}`,
  );
  const chosen = Object.entries(MEASURES).filter(([name]) => names.length === 0 || names.includes(name));
  for (const [index, [name, measure]] of chosen.entries()) {
    console.log(`\n[${index + 1}/${chosen.length}] ${name}`);
    for (const finding of await measure(bench)) console.log(lineOf(finding));
  }
}

main(process.argv.slice(2)).then(
  () => process.exit(),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
