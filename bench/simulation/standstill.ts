// What an admin is shown after a quarter of an hour in which nothing new has come. It reads only the public API.
import type { Site } from '../site';
import type { Model } from './model';

export const PATIENCE_MS = 15 * 60_000;
/** Of a site where nothing can move. Waits have grown to minutes by then, and each try is a few statements a pass. */
const STATEMENTS_A_MINUTE = { site: 60, eachWaiting: 0.5 };

interface QueueHealth {
  heldUp: { endpointId: string | null }[];
  stall: object | null;
  givenUp: number;
}

/** Promise 7, and the rule for faults. */
export async function checkStandstill(site: Site, model: Model, statementsAMinute: number): Promise<void> {
  const { heldUp, stall, givenUp } = (await site.api('GET', '/queue-health')) as unknown as QueueHealth;
  const isSiteHeldUp = stall !== null || givenUp > 0 || heldUp.some(({ endpointId }) => endpointId === null);
  let waiting = 0;
  for (const [name, endpoint] of model.endpoints) {
    const { overdue, isRefusing } = model.undelivered(name, site.now() - PATIENCE_MS);
    waiting += overdue.length;
    if (overdue.length === 0 || endpoint.mayBeDeleted) continue;
    const isShown = isSiteHeldUp || isRefusing || heldUp.some(({ endpointId }) => endpointId === endpoint.id);
    if (!isShown && (await countFailed(site, name)) === 0)
      model.breaches.push(`Promise 7: ${name} has waited 15 minutes for event ${overdue[0]}, with no cause on show.`);
  }
  if (statementsAMinute > STATEMENTS_A_MINUTE.site + STATEMENTS_A_MINUTE.eachWaiting * waiting)
    model.breaches.push(`With ${waiting} deliveries waiting, the site ran ${statementsAMinute} statements a minute.`);
}

/** A lasting fault in one item's way has ended it by now. */
export async function checkNothingIsHeldUp(site: Site, model: Model): Promise<void> {
  const { heldUp } = (await site.api('GET', '/queue-health')) as unknown as QueueHealth;
  if (heldUp.length > 0) model.breaches.push('A lasting fault has been tried for 15 minutes, and nothing has failed.');
}

/** For a run whose only faults were outages. */
export async function checkNothingFailed(site: Site, model: Model): Promise<void> {
  const { givenUp } = (await site.api('GET', '/queue-health')) as unknown as QueueHealth;
  if (givenUp > 0) model.breaches.push(`An outage made Hookline give up ${givenUp} jobs or events.`);
  for (const [name, { temper, wasDisabled, mayBeDeleted }] of model.endpoints) {
    const failed = temper === 'steady' && !wasDisabled && !mayBeDeleted ? await countFailed(site, name) : 0;
    if (failed > 0) model.breaches.push(`An outage failed ${failed} deliveries to ${name}, whose receiver is sound.`);
  }
}

async function countFailed({ api }: Site, name: string): Promise<number> {
  const { data } = await api('GET', `/app/jira/endpoint/${name}/msg?status=2&limit=250&with_content=false`);
  return (data as unknown[]).length;
}
