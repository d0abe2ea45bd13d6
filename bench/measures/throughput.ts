import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import { Webhook } from 'standardwebhooks';
import type { Undelivered } from '../../sandbox/forge/async-events';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';
import { ENDPOINT_CONCURRENCY } from '../../src/delivery/send/request-limiter';
import { signingHeaders, withSvixHeaders } from '../../src/delivery/send/sign';
import { DEFAULT_OPTIONS } from '../../src/model/endpoint';
import { type FarReceiver, withFarReceiver } from './far-receiver';
import { type Bench, type Finding, type Measure, percentile, scaled, skipped, withSite } from './measure';

const DELIVERIES = 10_000;
const ROUNDS = 3;
const PAYLOAD = { text: 'x'.repeat(2037) };
const BODY = JSON.stringify(PAYLOAD);
const SECRET = `whsec_${Buffer.alloc(32, 1).toString('base64')}`;
const signer = new Webhook(SECRET);

/** Stores a backlog, drains it to the receiver, and gives the milliseconds that the draining took. */
type Drain = (port: number, count: number) => Promise<number>;

async function signAndPost(port: number, id: string, body: string): Promise<void> {
  const time = new Date();
  const headers = {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(time.getTime() / 1000)),
    'webhook-signature': signer.sign(id, time, body),
  };
  await (await fetch(`http://127.0.0.1:${port}/`, { method: 'POST', headers, body })).arrayBuffer();
}

/** The request as Hookline makes it: with all of its headers, and a deadline. */
async function postAsHookline(port: number, id: string, body: string): Promise<void> {
  const signed = signingHeaders(id, body, [SECRET], Date.now());
  const headers = withSvixHeaders({ 'content-type': 'application/json', 'user-agent': 'Hookline/1', ...signed });
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), DEFAULT_OPTIONS.timeoutSeconds * 1000);
  await fetch(`http://127.0.0.1:${port}/`, { method: 'POST', headers, body, signal: deadline.signal });
  clearTimeout(timer);
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Stores nothing. */
const loopOf =
  (post: typeof signAndPost): Drain =>
  (port, count) => {
    let sent = 0;
    const loop = async (): Promise<void> => {
      while (sent < count) await post(port, `msg_${sent++}`, BODY);
    };
    return timed(() => Promise.all(Array.from({ length: ENDPOINT_CONCURRENCY }, loop)));
  };

const bullMq: Drain = async (port, count) => {
  const folder = mkdtempSync(join(tmpdir(), 'hookline-redis-'));
  const free = await listen(0);
  await free.close();
  const redis = spawn('redis-server', [
    '--bind',
    '127.0.0.1',
    '--port',
    String(free.port),
    '--dir',
    folder,
    '--appendonly',
    'yes',
    '--save',
    '',
  ]);
  try {
    for await (const output of redis.stdout.iterator({ destroyOnReturn: false }))
      if (String(output).includes('Ready to accept')) break;
    const connection = { host: '127.0.0.1', port: free.port };
    const queue = new Queue('webhooks', { connection });
    await queue.addBulk(Array.from({ length: count }, () => ({ name: 'webhook', data: BODY })));
    const worker = new Worker('webhooks', (job) => signAndPost(port, `msg_${job.id}`, job.data), {
      connection,
      concurrency: ENDPOINT_CONCURRENCY,
      autorun: false,
    });
    let completed = 0;
    const ms = await timed(
      () =>
        new Promise<void>((done, fail) =>
          worker
            .on('completed', () => ++completed === count && done())
            .on('failed', fail)
            .run(),
        ),
    );
    await Promise.all([worker.close(), queue.close()]);
    return ms;
  } finally {
    redis.kill();
    await once(redis, 'exit');
    rmSync(folder, { recursive: true });
  }
};

const hookline =
  (bench: Bench): Drain =>
  (port, count) =>
    withSite(bench, { frozenClock: false, enforcesRates: false }, async ({ api, sandbox }) => {
      await api('POST', '/app/jira/endpoint', { uid: 'far', url: sandboxUrl(port) });
      await api('POST', '/app/jira/endpoint/far/pause');
      for (let left = count; left > 0; left -= 1000) {
        const messages = Array(Math.min(left, 1000)).fill({ eventType: 'bench.small', payload: PAYLOAD });
        await api('POST', '/app/jira/msg/bulk', { messages });
      }
      await sandbox.run(120);
      // The clock is left to flow, so that every pause the app makes is counted.
      return timed(async () => {
        await api('POST', '/app/jira/endpoint/far/resume');
        const isDue = ({ dueAt }: Undelivered): boolean => dueAt <= sandbox.platform.clock.now() + 1000;
        while (sandbox.events.undelivered.all().some(isDue)) await sleep(5);
      });
    });

async function rateOf(drain: Drain, count: number, { port, takeCount }: FarReceiver): Promise<number> {
  const ms = await drain(port, count);
  const received = await takeCount();
  if (received !== count) throw new Error(`The receiver got ${received} of ${count}.`);
  return (count * 1000) / ms;
}

export const throughput: Measure = async (bench) => {
  const count = scaled(bench, DELIVERIES);
  const work = `Draining ${count} deliveries of 2 KB, limits off`;
  if (!bench.serverUrl) return skipped(work, 'a MariaDB server');
  const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
  const drains = [hookline(bench), loopOf(signAndPost), loopOf(postAsHookline), ...(hasRedis ? [bullMq] : [])];
  const rates = drains.map((): number[] => []);
  await withFarReceiver(async (receiver) => {
    for (let round = 0; round < ROUNDS; round++)
      for (const [index, drain] of drains.entries()) rates[index]?.push(await rateOf(drain, count, receiver));
  });
  const [ours = 0, bare = 0, requestsAlone = 0, bull] = rates.map((each) => Math.round(percentile(each, 0.5)));
  const against: Finding[] = bull
    ? [
        {
          work: 'The same with BullMQ on Redis',
          result: `${bull} a second; Hookline has ${(ours / bull).toFixed(2)} of that`,
        },
      ]
    : skipped('The same with BullMQ on Redis', 'redis-server');
  const loops = `a bare sign-and-POST loop does ${bare}, and ${requestsAlone} with Hookline's headers and deadline`;
  return [{ work, result: `${ours} a second; ${loops}` }, ...against];
};
