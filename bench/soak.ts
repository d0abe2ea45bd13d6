// npm run soak -- [--events N] [--seed N] [--db mysql://…] [--without "lease check" | "dedupe key" | isolation]
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { clearDatabase } from '../sandbox/database/clear';
import { openEmbedded } from '../sandbox/database/embedded';
import { openServer } from '../sandbox/database/server';
import { bundleApp, loadApp } from '../sandbox/forge/app-code';
import { readManifest } from '../sandbox/forge/manifest';
import { MUTATIONS, withoutSafeguard } from './simulation/mutations';
import { scenarios } from './simulation/scenario';
import { simulate } from './simulation/simulate';

/** A worker in a burst holds hundreds of deliveries, so even these rates strike a good share of them. */
const SHAPE = { steps: 8, largestBurst: 4000, gapsMs: [10, 15], mostEndpoints: 2, faultRates: [0, 0.002, 0.005, 0.01] };
const BREACHES_SHOWN = 10;

async function main(): Promise<number> {
  const { values } = parseArgs({
    options: {
      events: { type: 'string', default: '100000' },
      seed: { type: 'string', default: '1' },
      db: { type: 'string' },
      without: { type: 'string' },
    },
  });
  if (values.without && !(values.without in MUTATIONS))
    throw new Error(`--without takes one of: ${Object.keys(MUTATIONS).join(', ')}.`);
  if (!(Number(values.events) > 0) || !Number.isInteger(Number(values.seed)))
    throw new Error('--events and --seed take whole numbers.');
  const manifest = readManifest();
  const app = loadApp(
    await bundleApp(manifest, values.without ? [withoutSafeguard(values.without as keyof typeof MUTATIONS)] : []),
  );
  const database = await (values.db ? openServer(values.db) : openEmbedded());
  const total = { events: 0, faults: 0, requests: 0, notesRead: 0, lost: 0, repeated: 0 };
  const summary = (counts: typeof total): string =>
    `${counts.events} events, ${counts.faults} faults, ${counts.requests} requests, ${counts.notesRead} notes read, ${counts.lost} lost, ${counts.repeated} repeated sends`;

  for (let seed = Number(values.seed); total.events < Number(values.events); seed++) {
    const [scenario] = fc.sample(scenarios(SHAPE), { seed, numRuns: 1 });
    if (!scenario) continue;
    await clearDatabase(database, { withoutTables: true });
    const startedAt = performance.now();
    const report = await simulate({ manifest, app, database }, scenario);
    for (const key of Object.keys(total) as (keyof typeof total)[]) total[key] += report[key];
    console.log(`seed ${seed}: ${summary(report)} (${Math.round((performance.now() - startedAt) / 1000)} s)`);
    if (report.breaches.length === 0) continue;
    console.log(
      `${report.breaches.length} breaches, among them:\n${report.breaches.slice(0, BREACHES_SHOWN).join('\n')}\n${JSON.stringify(scenario)}`,
    );
    return 1;
  }
  console.log(`In all: ${summary(total)}. Every promise held.`);
  return 0;
}

main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(2);
});
