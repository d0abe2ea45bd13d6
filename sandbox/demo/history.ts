// A day of use, so that the admin page has something to show. It is played through the real pipeline, on a clock
// that starts in the past.
import type { JsonObject } from '../../src/platform/json';
import { DAY, HOUR, SECOND } from '../../src/platform/time';
import { sandboxUrl } from '../forge/network';
import { listen } from '../http/listen';
import { issueCommented, issueCreated, issueTransitioned, withIssueFields } from '../jira/sample-events';
import type { Stage } from './story';

export const HISTORY_MS = DAY;
const OUTAGE_MS = 9 * HOUR;

/** Most scheduled runs would find nothing to do, and together they would hold up the start. */
const TICKS_TO_A_RUN = 5;

const SUMMARIES = [
  'Invoice totals are rounded twice',
  'Add a dark theme to the dashboard',
  'Password reset mail arrives late',
  'Export orders as CSV',
  'Search ignores accents',
  'Renew the payment certificate',
];

/** How many issues are worked on in each turn. The turns share the day equally. */
const WORKLOAD = [1, 2, 1, 3, 4, 2, 3, 2];

const ENDPOINTS = {
  'demo-chat': {
    description: 'Team chat',
    eventTypes: ['issue.created', 'issue.transitioned'],
    options: { preset: 'slack' },
  },
  'demo-warehouse': {
    description: 'Data warehouse',
    eventTypes: ['issue.transitioned'],
    options: { retrySeconds: [300, 1800, 7200] },
  },
};

/** The receivers behind the demo's other endpoints. They take anything, but for the warehouse during its outage. */
export class OtherReceivers {
  isWarehouseDown = false;
  #port = 0;

  /** Also points the endpoints that an earlier run made at this run's port. */
  async start({ api }: Stage): Promise<void> {
    const { port } = await listen(0, (request, response) => {
      const isDown = this.isWarehouseDown && request.url === '/demo-warehouse';
      request
        .resume()
        .on('end', () => response.writeHead(isDown ? 503 : 200).end(isDown ? 'Down for maintenance.' : 'ok'));
    });
    this.#port = port;
    for (const uid of Object.keys(ENDPOINTS)) await api('PATCH', `/app/jira/endpoint/${uid}`, { url: this.urlOf(uid) });
  }

  urlOf(uid: string): string {
    return sandboxUrl(this.#port, `/${uid}`);
  }
}

/** The warehouse is down for the last hours, and back at the end, so that a replay succeeds. */
export async function playHistory({ sandbox, api }: Stage, others: OtherReceivers): Promise<void> {
  const { clock } = sandbox.platform;
  for (const [uid, endpoint] of Object.entries(ENDPOINTS)) {
    const { status, body } = await api('POST', '/app/jira/endpoint', { ...endpoint, uid, url: others.urlOf(uid) });
    if (status !== 201) throw new Error(`its endpoint was refused: ${JSON.stringify(body)}`);
  }
  const turnMs = HISTORY_MS / (WORKLOAD.length + 1);
  let number = 0;
  const ticks = new Map<string, number>();
  sandbox.scheduler.runsOf = (trigger) => {
    const tick = ticks.get(trigger) ?? 0;
    ticks.set(trigger, tick + 1);
    // The app would rightly warn of runs that it had missed lately.
    const isLastHour = Date.now() - clock.now() < HOUR;
    return isLastHour || tick % TICKS_TO_A_RUN === 0 ? 1 : 0;
  };
  for (const count of WORKLOAD) {
    await sandbox.run(turnMs / SECOND);
    others.isWarehouseDown = Date.now() - clock.now() < OUTAGE_MS;
    await sandbox.emit(Array.from({ length: count }, () => workOn(++number, clock.now())).flat());
  }
}

function workOn(number: number, now: number): JsonObject[] {
  const fields = { summary: SUMMARIES[number % SUMMARIES.length] };
  const later = [
    ...(number % 2 === 0 ? [issueCommented(number, now - 2 * SECOND, 'I can reproduce this.')] : []),
    ...(number % 3 === 0 ? [] : [issueTransitioned(number, now - SECOND)]),
  ];
  return [issueCreated(number, now - 3 * SECOND), ...later].map((event) => withIssueFields(event, fields));
}
