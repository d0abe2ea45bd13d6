// npm run soak -- [--events N] [--seed N] [--db mysql://…] [--processes N] [--without SAFEGUARD]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { clearDatabase } from '../sandbox/database/clear';
import { openScratch } from '../sandbox/database/scratch';
import { openServer } from '../sandbox/database/server';
import { bundleApp, loadApp } from '../sandbox/forge/app-code';
import { readManifest } from '../sandbox/forge/manifest';
import { MUTATIONS, withoutSafeguard } from './simulation/mutations';
import { heavyScenarios, scenarios } from './simulation/scenario';
import { simulate } from './simulation/simulate';

/** A worker in a burst holds hundreds of deliveries, so even these rates strike a good share of them. */
const SHAPE = {
  steps: 8,
  largestBurst: 4000,
  gapsMs: [10, 15],
  mostEndpoints: 2,
  faultRates: [0, 0.002, 0.005, 0.01],
  breaks: true,
};
const LOADS = { largestPayloads: 20, dead: { backlog: 10_000, takes: 'all' }, crowd: 240 } as const;
const SCENARIOS = fc.noBias(
  fc.oneof({ weight: 2, arbitrary: scenarios(SHAPE) }, { weight: 1, arbitrary: heavyScenarios(SHAPE, LOADS) }),
);
const BREACHES_SHOWN = 10;
/** Between the first seeds of two processes. */
const SEEDS_APART = 1000;

const total = { events: 0, faults: 0, requests: 0, notesRead: 0, lost: 0, repeated: 0 };
type Counts = typeof total;

function summary(counts: Counts): string {
  return `${counts.events} events, ${counts.faults} faults, ${counts.requests} requests, ${counts.notesRead} notes read, ${counts.lost} lost, ${counts.repeated} repeated sends`;
}

function add(counts: Counts): void {
  for (const key of Object.keys(total) as (keyof Counts)[]) total[key] += counts[key];
}

interface Soak {
  events: number;
  seed: number;
  db: string | undefined;
  without: string | undefined;
}

async function main(): Promise<number> {
  const { values } = parseArgs({
    options: {
      events: { type: 'string', default: '100000' },
      seed: { type: 'string', default: '1' },
      db: { type: 'string' },
      processes: { type: 'string', default: '1' },
      without: { type: 'string' },
    },
  });
  if (values.without && !(values.without in MUTATIONS))
    throw new Error(`--without takes one of: ${Object.keys(MUTATIONS).join(', ')}.`);
  const [events, seed, processes] = [Number(values.events), Number(values.seed), Number(values.processes)];
  if (![events, seed, processes].every(Number.isInteger) || events < 1 || processes < 1)
    throw new Error('--events, --seed and --processes take whole numbers.');
  const soak = { events, seed, db: values.db, without: values.without };
  const exitCode = await (processes === 1 ? runHere(soak) : runInProcesses(soak, processes));
  if (process.send) await new Promise((sent) => process.send?.(total, sent));
  else if (exitCode === 0) console.log(`In all: ${summary(total)}. Every promise held.`);
  return exitCode;
}

/** Each process has its share of the events, and seeds and a database of its own. */
async function runInProcesses({ events, seed, db, without }: Soak, processes: number): Promise<number> {
  const exitCodes = Array.from({ length: processes }, async (_, index) => {
    const flags = [`--events=${Math.ceil(events / processes)}`, `--seed=${seed + index * SEEDS_APART}`];
    if (db) flags.push(`--db=${db.replace(/\?|$/, `_${index}$&`)}`);
    if (without) flags.push(`--without=${without}`);
    const child = fork(__filename, flags).on('message', (counts) => add(counts as Counts));
    const [exitCode] = await once(child, 'close');
    return exitCode ?? 2;
  });
  return Math.max(...(await Promise.all(exitCodes)));
}

async function runHere({ events, seed: firstSeed, db, without }: Soak): Promise<number> {
  const manifest = readManifest();
  const app = loadApp(await bundleApp(manifest, without ? [withoutSafeguard(without as keyof typeof MUTATIONS)] : []));
  const database = await (db ? openServer(db) : openScratch());
  for (let seed = firstSeed; total.events < events; seed++) {
    const [scenario] = fc.sample(SCENARIOS, { seed, numRuns: 1 });
    if (!scenario) continue;
    await clearDatabase(database, { withoutTables: true });
    const startedAt = performance.now();
    const report = await simulate({ manifest, app, database }, scenario);
    add(report);
    console.log(`seed ${seed}: ${summary(report)} (${Math.round((performance.now() - startedAt) / 1000)} s)`);
    if (report.breaches.length === 0) continue;
    console.log(
      `${report.breaches.length} breaches, among them:\n${report.breaches.slice(0, BREACHES_SHOWN).join('\n')}\n${JSON.stringify(scenario)}`,
    );
    return 1;
  }
  return 0;
}

main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(2);
});
