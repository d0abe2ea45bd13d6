import { type Context, Hono } from 'hono';
import { z } from 'zod';
import { parseInput, Refusal } from '../../src/platform/refusal';
import { JIRA_LIMITS } from '../jira/limits';
import type { Sandbox } from '../sandbox';
import { readBody } from './read-body';

const MAX_BODY_BYTES = 64 * 1024 * 1024;
const MOST_EVENTS = 20_000;
const MOST_ADVANCE_SECONDS = 400 * 24 * 3600;

const productEvent = z.looseObject({
  eventType: z.string({ error: 'An event needs its eventType, such as avi:jira:created:issue.' }),
});
const eventsQuery = z.object({ lose: z.stringbool('Give true or false.').optional() });
const runRequest = z.object({ advanceSeconds: z.number().min(0).max(MOST_ADVANCE_SECONDS).default(0) });
const quotaRequest = z.object({ remaining: z.int().min(0).max(JIRA_LIMITS.pointsAnHour) });
export const invokeRequest = z.object({
  module: z.string(),
  functionKey: z.string(),
  payload: z.unknown().optional(),
  accountId: z.string().optional(),
  issue: z.string().optional(),
});
const actionRequest = z.object({
  // The route takes `endpoint` for the input `endpointId`, since Forge allows no input of that name.
  inputs: z
    .record(z.string(), z.unknown())
    .transform(({ endpoint, ...rest }) => (endpoint === undefined ? rest : { endpointId: endpoint, ...rest })),
  accountId: z.string().optional(),
  hasConsented: z.boolean().optional(),
});

export async function jsonOf(context: Context): Promise<unknown> {
  const bytes = await readBody(context.req.raw, MAX_BODY_BYTES);
  if (!bytes) throw new Refusal('too_large', 'The body is larger than 64 MiB.');
  // Windows PowerShell saves files as UTF-16, with a mark that says so.
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes) || '{}');
  } catch (error) {
    throw new Refusal('invalid', `The body is not JSON in UTF-8: ${(error as Error).message}`);
  }
}

/** The routes under `/_sandbox`. */
export function controlRoutes(sandbox: Sandbox): Hono {
  return new Hono()
    .post('/events', async (c) => {
      const body = await jsonOf(c);
      const events = parseInput(z.array(productEvent).max(MOST_EVENTS), Array.isArray(body) ? body : [body]);
      if (parseInput(eventsQuery, c.req.query()).lose) {
        await sandbox.lose(events);
        return c.json(
          { accepted: 0, dropped: events.map((_, index) => ({ index, reason: 'It was lost, as asked.' })) },
          202,
        );
      }
      const dropped = await sandbox.emit(events);
      return c.json({ accepted: events.length - dropped.length, dropped }, 202);
    })
    .post('/run', async (c) => {
      await sandbox.run(parseInput(runRequest, await jsonOf(c)).advanceSeconds);
      return c.json({ now: new Date(sandbox.platform.clock.now()).toISOString() });
    })
    .post('/invoke', async (c) =>
      Response.json((await sandbox.invoke(parseInput(invokeRequest, await jsonOf(c)))) ?? null),
    )
    .post('/automation', async (c) =>
      Response.json((await sandbox.automation(parseInput(actionRequest, await jsonOf(c)))) ?? null),
    )
    .post('/jira-quota', async (c) => {
      const { quota } = sandbox.jira;
      quota.remaining = parseInput(quotaRequest, await jsonOf(c)).remaining;
      return c.json({ remaining: quota.remaining, resetsAt: new Date(quota.resetsAt).toISOString() });
    })
    .get('/meters', (c) => c.json(sandbox.platform.meters));
}
