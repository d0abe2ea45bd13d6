// npm run bench -- [name…] [--scale 0.1] [--fast-calls] [--print-statements]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { openEmbedded } from '../sandbox/database/embedded';
import { startScratchServer } from '../sandbox/database/scratch';
import { openServer } from '../sandbox/database/server';
import { bundleApp, loadApp } from '../sandbox/forge/app-code';
import { readManifest } from '../sandbox/forge/manifest';
import { backlog } from './measures/backlog';
import { bulkEdit } from './measures/bulk-edit';
import { catchUp } from './measures/catch-up';
import { coldStart } from './measures/cold-start';
import { companyBulk, companyEvent, companyHour, companySizes } from './measures/company';
import { lateQueue } from './measures/late-queue';
import { logSize } from './measures/log-size';
import { CALL_TIMES, type Finding, type Measure } from './measures/measure';
import { workerMemory } from './measures/memory';
import { fanOut, hangingEndpoint, idleSite, loneEvent, quickEdits } from './measures/small-work';
import { statements } from './measures/statements';
import { steady } from './measures/steady';
import { firstSync } from './measures/sync';
import { throughput } from './measures/throughput';
import { usualDesign } from './measures/usual-design';

const MEASURES: Record<string, Measure> = {
  'company-event': companyEvent,
  'company-hour': companyHour,
  'company-bulk': companyBulk,
  'company-sizes': companySizes,
  statements,
  bulk: bulkEdit,
  'usual-design': usualDesign,
  'steady-5': steady(5),
  'steady-20': steady(20),
  'steady-100': steady(100),
  backlog,
  'late-queue': lateQueue,
  lone: loneEvent,
  edits: quickEdits,
  hang: hangingEndpoint,
  idle: idleSite,
  'log-size': logSize,
  'catch-up': catchUp,
  sync: firstSync,
  'fan-out': fanOut,
  memory: workerMemory,
  throughput,
  'cold-start': coldStart,
};

/** A name stands for its measure, or for a family such as `company`. */
const isNamedBy = (given: string, name: string): boolean => name === given || name.startsWith(`${given}-`);

const lineOf = ({ work, result, holds }: Finding): string =>
  `${holds === undefined ? '      ' : holds ? 'holds ' : 'MISSES'} ${work}: ${result}`;

async function main(): Promise<void> {
  const { values, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      scale: { type: 'string', default: '1' },
      'fast-calls': { type: 'boolean', default: false },
      'print-statements': { type: 'boolean', default: false },
    },
  });
  const scale = Number(values.scale);
  if (!(scale > 0 && scale <= 1)) throw new Error('--scale takes a number above 0 and up to 1, such as 0.1.');
  const unknown = names.filter((given) => !Object.keys(MEASURES).some((name) => isNamedBy(given, name)));
  if (unknown.length > 0)
    throw new Error(`There is no measure ${unknown.join(', ')}. There are: ${Object.keys(MEASURES).join(', ')}.`);
  const server = process.env.MARIADB_URL || (await startScratchServer())?.url;
  const serverUrl = server && `${server}/hookline_bench`;
  const manifest = readManifest();
  const bench = {
    manifest,
    serverUrl,
    scale,
    ...CALL_TIMES[values['fast-calls'] ? 'fast' : 'usual'],
    printsStatements: values['print-statements'],
    app: loadApp(await bundleApp(manifest)),
    database: await (serverUrl ? openServer(serverUrl) : openEmbedded()),
  };
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, ${serverUrl ? 'a MariaDB server' : 'the embedded database'}, calls at ${bench.callMs} ms`,
  );
  if (scale < 1) console.log(`At ${scale} of the full size. Only a full run shows that a target holds.`);
  const chosen = Object.entries(MEASURES).filter(
    ([name]) => names.length === 0 || names.some((given) => isNamedBy(given, name)),
  );
  for (const [index, [name, measure]] of chosen.entries()) {
    console.log(`\n[${index + 1}/${chosen.length}] ${name}`);
    for (const finding of await measure(bench)) console.log(lineOf(finding));
  }
}

main().then(
  () => process.exit(),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
