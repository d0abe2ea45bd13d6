import { join } from 'node:path';
import { build } from 'esbuild';
import { clearDatabase } from '../../sandbox/database/clear';
import { selectRows } from '../../sandbox/database/database';
import { loadApp } from '../../sandbox/forge/app-code';
import type { Manifest } from '../../sandbox/forge/manifest';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';
import { issueEdited } from '../../sandbox/jira/sample-events';
import { Sandbox } from '../../sandbox/sandbox';
import { TRIGGER_LIMITS } from '../../src/platform/forge-limits';
import type { JsonObject } from '../../src/platform/json';
import { type Bench, FORGE_LATENCY_MS, type Measure, spreadEvents, withSite } from './measure';
import { priceOfAMillion } from './price';

const EVENTS = 5000;
const ENDPOINTS = 3;
const DELIVERIES = EVENTS * ENDPOINTS;
const OVER_MS = 60_000;

const editOf = (issue: number, at: number): JsonObject => issueEdited(issue, at, 1);

export const bulkEdit: Measure = async (bench) => {
  const ours = await withSite(bench, {}, async (site) => {
    await site.addEndpoints(ENDPOINTS);
    site.sandbox.runtime.latencyMs = FORGE_LATENCY_MS;
    site.spent();
    const start = site.now();
    spreadEvents(site, EVENTS, OVER_MS, editOf);
    await site.sandbox.run(280);
    const delivered = new Set(site.arrivals.map(({ name, headers }) => name + headers['webhook-id'])).size;
    return {
      delivered,
      seconds: ((site.arrivals.at(-1)?.at ?? start) - start) / 1000,
      spent: site.spent(),
      bytes: await storedBytes(bench),
    };
  });
  const usualSeconds = await usualDesignSeconds(bench);
  const [sooner, statements] = [usualSeconds / ours.seconds, ours.spent.sqlStatements / DELIVERIES];
  return [
    {
      work: 'Bulk edit: 5,000 events in 60 s, 3 endpoints',
      result: `${ours.delivered} delivered in ${ours.seconds.toFixed(0)} s against ${(usualSeconds / 60).toFixed(0)} min: ${sooner.toFixed(0)} times sooner; ${statements.toFixed(2)} statements a delivery`,
      holds: ours.delivered === DELIVERIES && sooner >= 10 && statements <= 1,
    },
    {
      work: 'Stored for each of those deliveries, indexes included',
      result: `${Math.round(ours.bytes / DELIVERIES)} bytes`,
    },
    { work: 'Price of a million such deliveries', result: priceOfAMillion(ours.spent, DELIVERIES) },
  ];
};

async function storedBytes({ database }: Bench): Promise<number> {
  await database.query('ANALYZE TABLE messages, deliveries, attempts');
  const [row] = await selectRows(
    database,
    `SELECT SUM(data_length + index_length) AS bytes FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_name IN ('messages', 'deliveries', 'attempts')`,
  );
  return Number(row?.bytes);
}

async function usualDesignSeconds({ database, manifest: ours }: Bench): Promise<number> {
  const { outputFiles } = await build({
    entryPoints: [join(__dirname, 'usual-design-app.ts')],
    bundle: true,
    write: false,
    platform: 'node',
  });
  const manifest: Manifest = {
    ...ours,
    modules: {
      trigger: [{ key: 'events', function: 'trigger', events: ['avi:jira:updated:issue'] }],
      consumer: [{ key: 'consumer', function: 'consumer', queue: 'webhooks' }],
      function: ['trigger', 'consumer'].map((key) => ({ key, handler: `usual.${key}` })),
    },
  };
  await clearDatabase(database);
  const app = loadApp(new Map([['usual', outputFiles[0]?.text ?? '']]));
  const sandbox = await Sandbox.open({ manifest, app, database, frozenClock: true, onViolation: () => {} });
  const now = (): number => sandbox.platform.clock.now();
  const arrivals: number[] = [];
  const receiver = await listen(0, (request, response) =>
    request.resume().on('end', () => arrivals.push(now()) && response.writeHead(204).end()),
  );
  const start = now();
  const urls = Array<string>(ENDPOINTS).fill(sandboxUrl(receiver.port));
  await sandbox.kvs.stored.set('value/urls', {
    space: 'value',
    key: 'urls',
    value: urls,
    createdAt: start,
    updatedAt: start,
  });
  sandbox.runtime.latencyMs = FORGE_LATENCY_MS;
  // Forge would drop an event after its trigger's fourth retry. In this design's favour, it is fired again.
  sandbox.runtime.onEnd = ({ functionKey, payload }, result) => {
    const { retryContext, ...event } = payload as JsonObject & { retryContext?: { retryCount: number } };
    const isDropped =
      functionKey === 'trigger' &&
      retryContext?.retryCount === TRIGGER_LIMITS.retries &&
      result.status === 'returned' &&
      result.value;
    if (isDropped) sandbox.platform.clock.after(60_000, () => sandbox.events.trigger(event));
  };
  spreadEvents({ sandbox, now }, EVENTS, OVER_MS, editOf);
  await sandbox.run(3 * 3600);
  await Promise.all([sandbox.close(), receiver.close()]);
  if (arrivals.length !== DELIVERIES)
    throw new Error(`The usual design delivered ${arrivals.length} of ${DELIVERIES}.`);
  return ((arrivals.at(-1) ?? start) - start) / 1000;
}
