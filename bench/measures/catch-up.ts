import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { isObject, listAt, textAt } from '../../src/platform/json';
import { DAY, HOUR, isoTime, SECOND } from '../../src/platform/time';
import { type Bench, deliveredCount, type Finding, type Measure, type MeasuredSite, scaled, withSite } from './measure';

const LOST_ONE_IN = 100;
const EVENTS_AT_ONCE = 250;

/** Gives what has been spent since its last call. The points are counted from Jira's answers, by the sandbox. */
function watchCost(site: MeasuredSite): () => { requests: number; text: string } {
  const { jira } = site.sandbox;
  let before = jira.points;
  site.spent();
  return () => {
    const { jiraRequests, sqlStatements } = site.spent();
    const points = jira.points - before;
    before = jira.points;
    return {
      requests: jiraRequests,
      text: `${jiraRequests} Jira requests, ${points} points, ${sqlStatements} statements`,
    };
  };
}

/** Gives the ended task's data, and the minutes that it ran for. */
async function runTask(site: MeasuredSite, path: string, body: unknown): Promise<{ data: unknown; minutes: number }> {
  const { id } = await site.api('POST', path, body);
  for (;;) {
    await site.sandbox.run(600);
    const { status, data, createdAt, updatedAt } = await site.api('GET', `/background-task/${id}`);
    const minutes = Math.round((Date.parse(String(updatedAt)) - Date.parse(String(createdAt))) / 60_000);
    if (status !== 'running' || minutes > 24 * 60) return { data, minutes };
  }
}

function quietHour(bench: Bench): Promise<Finding> {
  return withSite(bench, {}, async (site) => {
    await site.addEndpoints(1);
    // Past the first day's chores, which would be counted too.
    await site.sandbox.run((16 * HOUR) / SECOND);
    const cost = watchCost(site);
    await site.sandbox.run(HOUR / SECOND);
    const off = cost();
    await site.api('PATCH', '/settings', { catchUp: true });
    await site.sandbox.run((1.5 * HOUR) / SECOND);
    cost();
    await site.sandbox.run(HOUR / SECOND);
    const on = cost();
    return { work: 'A quiet hour', result: `${on.text} (with it off: ${off.text})`, holds: on.requests === 1 };
  });
}

/** Each issue is old and is edited once. No endpoint gets the edits that arrive, so only the lost ones are sent. */
function changedIssues(bench: Bench, count: number): Promise<Finding> {
  return withSite(bench, { enforcesRates: false }, async (site) => {
    const since = site.now();
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    await site.sandbox.lose(numbers.map((number) => issueCreated(number, since - DAY + number)));
    for (let first = 0; first < count; first += EVENTS_AT_ONCE) {
      const edits = numbers.slice(first, first + EVENTS_AT_ONCE).map((number) => issueEdited(number, site.now(), 1));
      await site.sandbox.lose(edits.filter((_, index) => (first + index) % LOST_ONE_IN === 0));
      await site.sandbox.emit(edits.filter((_, index) => (first + index) % LOST_ONE_IN !== 0));
      await site.sandbox.run(1);
    }
    await site.sandbox.run(600);
    await site.addEndpoints(1);
    const cost = watchCost(site);
    const { data, minutes } = await runTask(site, '/catch-up', {
      since: isoTime(since),
      until: isoTime(site.now() - 400 * SECOND),
    });
    const lost = Math.ceil(count / LOST_ONE_IN);
    return {
      work: `${count} changed issues, with one change in ${LOST_ONE_IN} lost`,
      result: `${cost().text}, in ${minutes} minutes; ${textAt(data, 'eventsChecked')} checked, ${site.arrivals.length} of ${lost} sent`,
      holds: site.arrivals.length === lost && deliveredCount(site.arrivals) === lost,
    };
  });
}

export const catchUp: Measure = async (bench) => [
  await quietHour(bench),
  await changedIssues(bench, scaled(bench, 5000)),
  await changedIssues(bench, scaled(bench, 50_000)),
];

/** Every 25th of the sync's inserts kills its worker, and an issue is edited after each. */
export const firstSync: Measure = (bench) =>
  withSite(bench, {}, async (site) => {
    const count = scaled(bench, 50_000);
    const { sandbox } = site;
    await sandbox.lose(Array.from({ length: count }, (_, index) => issueCreated(index + 1, site.now() - DAY + index)));
    await site.addEndpoints(1, {
      eventTypes: ['issue.deleted'],
      options: { batch: { maxEvents: 100, maxSeconds: 5 } },
    });
    let inserts = 0;
    sandbox.runtime.interceptors.add(({ body }) => {
      if (!body.includes('insert into messages') || !body.includes('issue.synced')) return undefined;
      const edited = 1 + ((++inserts * 7919) % count);
      sandbox.platform.clock.after(0, () => sandbox.lose([issueEdited(edited, site.now(), 1)]));
      return inserts % 25 === 0 ? { kill: 'after' } : undefined;
    });
    const cost = watchCost(site);
    const { minutes } = await runTask(site, '/app/jira/endpoint/e0/sync', { projects: ['DEMO'] });
    const events = site.arrivals.flatMap(({ body }) => listAt(JSON.parse(body), 'data', 'events').filter(isObject));
    const distinct = new Set(events.map((event) => textAt(event, 'data', 'issue', 'id'))).size;
    return [
      {
        work: `A first sync of ${count} issues, through ${Math.floor(inserts / 25)} crashes and ${inserts} edits`,
        result: `${cost().text}, in ${minutes} minutes; ${distinct} issues in ${events.length} events`,
        holds: distinct === count && events.length === count,
      },
    ];
  });
