import { join } from 'node:path';
import { build } from 'esbuild';
import { clearDatabase } from '../../sandbox/database/clear';
import { loadApp } from '../../sandbox/forge/app-code';
import type { Manifest } from '../../sandbox/forge/manifest';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';
import { Sandbox } from '../../sandbox/sandbox';
import { TRIGGER_LIMITS } from '../../src/platform/forge-limits';
import type { JsonObject } from '../../src/platform/json';
import { BULK_ENDPOINTS, fireBulkEdit, runBulkEdit } from './bulk-edit';
import { type Bench, type Measure, slowDown } from './measure';

export const usualDesign: Measure = async (bench) => {
  const ours = await runBulkEdit(bench);
  const usualSeconds = await usualDesignSeconds(bench);
  const sooner = usualSeconds / ours.seconds;
  return [
    {
      work: 'The bulk edit, against a queue event for each event and each delivery',
      result: `${ours.seconds.toFixed(0)} s against ${(usualSeconds / 60).toFixed(0)} min: ${sooner.toFixed(0)} times sooner (target 10)`,
      holds: ours.delivered === ours.deliveries && sooner >= 10,
    },
  ];
};

async function usualDesignSeconds(bench: Bench): Promise<number> {
  const { database, manifest: ours } = bench;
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
  const urls = Array<string>(BULK_ENDPOINTS).fill(sandboxUrl(receiver.port));
  await sandbox.kvs.stored.set('value/urls', {
    space: 'value',
    key: 'urls',
    value: urls,
    createdAt: start,
    updatedAt: start,
  });
  slowDown(bench, sandbox);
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
  const { deliveries } = fireBulkEdit(bench, { sandbox, now });
  await sandbox.run(3 * 3600);
  await Promise.all([sandbox.close(), receiver.close()]);
  if (arrivals.length !== deliveries)
    throw new Error(`The usual design delivered ${arrivals.length} of ${deliveries}.`);
  return ((arrivals.at(-1) ?? start) - start) / 1000;
}
