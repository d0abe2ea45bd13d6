import fc from 'fast-check';
import { simulate } from '../../bench/simulation/simulate';
import { bundleApp, loadApp } from '../../sandbox/forge/app-code';
import { readManifest } from '../../sandbox/forge/manifest';
import { emptyDatabase } from '../support/database';

const manifest = readManifest();

/** Gives the reports up to and including the first with a breach. */
export async function runScenarios(arbitrary, numRuns, plugins = []) {
  const app = loadApp(await bundleApp(manifest, plugins));
  const reports = [];
  const property = fc.asyncProperty(arbitrary, async (scenario) => {
    reports.push(await simulate({ manifest, app, database: await emptyDatabase() }, scenario));
    return reports.at(-1).breaches.length === 0;
  });
  const { errorInstance, failed } = await fc.check(property, { seed: 2026, numRuns, endOnFailure: true });
  if (failed && !reports.at(-1)?.breaches.length) throw errorInstance;
  return reports;
}
