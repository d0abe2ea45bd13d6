import type { ServerResponse } from 'node:http';
import { withUnpacked } from '../../sandbox/database/unpacked';
import type { Fault, PlatformCall } from '../../sandbox/forge/faults';
import type { Invocation } from '../../sandbox/forge/invocation';
import { issueCommented, issueCreated, issueDeleted, issueEdited } from '../../sandbox/jira/sample-events';
import type { SandboxOptions } from '../../sandbox/sandbox';
import { seededRandom } from '../../sandbox/seeded-random';
import type { JsonObject } from '../../src/platform/json';
import { type Arrival, openSite, type Site } from '../site';
import { ENDS_ITEMS, STOPS_ALL, STRUCK_ISSUE } from './breakages';
import { Endpoints } from './endpoints';
import { postMessages } from './messages';
import { Mischief } from './mischief';
import { CONTROL, DEAD, Model, type Verdict } from './model';
import { shareNote } from './notes';
import type { Breakage, DeadEndpoint, EventKind, Scenario, Step, Temper } from './scenario';
import { checkNothingFailed, checkNothingIsHeldUp, checkStandstill, PATIENCE_MS } from './standstill';

export type Stage = Pick<SandboxOptions, 'manifest' | 'app' | 'database'>;

export interface Report extends Verdict {
  /** Without the dead endpoint's backlog. */
  events: number;
  faults: number;
  /** Those among them that breakages caused. */
  broken: number;
  requests: number;
  notesRead: number;
}

const START = Date.UTC(2026, 2, 2, 9);
/** Long enough for Forge's last retry of a trigger, and for an open breaker's next probe. */
const CALM_SECONDS = 1800;

/** For a fault's longest wait after a breakage has ended. */
const AFTERMATH_MS = 6 * 60_000;

/** Comments go to issues that the sandbox's Jira knows, so that JQL can match them. */
const KNOWN_ISSUES = 100;
const BACKLOG_STEP = 1000;

const EVENT_OF_KIND: Record<EventKind, (issue: number, at: number, serial: number) => JsonObject> = {
  created: (issue, at) => issueCreated(issue, at),
  updated: issueEdited,
  commented: (issue, at, serial) => issueCommented(issue, at, `Comment ${serial}`),
  deleted: issueDeleted,
};

/** Runs a scenario on an empty database; then lets everything mend, recovers what stands as failed, and judges. */
export function simulate(stage: Stage, scenario: Scenario): Promise<Report> {
  return new Simulation(scenario).run(stage);
}

const endpointAt = (path: string): string => path.split('/')[0] ?? '';

class Simulation {
  readonly #model = new Model();
  readonly #random: () => number;
  readonly #mischief: Mischief;
  /** Who is sending each request that is on its way, by endpoint and body. */
  readonly #senders = new Map<string, Invocation[]>();
  #site!: Site;
  #endpoints!: Endpoints;
  #knownIssues = 0;
  #lastEventAt = 0;

  constructor(private readonly scenario: Scenario) {
    this.#random = seededRandom(scenario.seed);
    this.#mischief = new Mischief(this.#random, scenario.faultRate);
  }

  async run(stage: Stage): Promise<Report> {
    const model = this.#model;
    // An event that Forge gives up on was never acknowledged, and the model does not count it as owed.
    const onViolation = (line: string): void => void (line.startsWith('Forge gave up') || model.breaches.push(line));
    this.#site = await openSite(
      { ...stage, database: this.#watched(stage.database), startAt: START, onViolation },
      (arrival, response) => this.#receive(arrival, response),
    );
    const { sandbox } = this.#site;
    const endpoints = new Endpoints(this.#site, model, this.#random);
    this.#endpoints = endpoints;
    try {
      if (this.scenario.dead) await this.#addDeadEndpoint(this.scenario.dead);
      if (this.scenario.crowd) await endpoints.addCrowd(this.scenario.crowd);
      // A site that the crowd has stopped would only repeat its failing statements for hours.
      if (model.breaches.length > 0) return this.#report();
      await endpoints.add(CONTROL, { temper: 'steady', takes: 'all', options: { coalesce: null } });
      for (const [index, plan] of this.scenario.endpoints.entries()) await endpoints.add(`e${index}`, plan);
      await this.#knowIssues(KNOWN_ISSUES);
      this.#watch();
      for (const step of this.scenario.steps) {
        await sandbox.run(step.afterMs / 1000);
        await this.#take(step);
      }
      await sandbox.run(240);
      this.#mischief.isRandom = false;
      await this.#standStill();
      this.#mischief.isOver = true;
      await sandbox.run(CALM_SECONDS);
      const breakages = [...this.#mischief.breakages.keys()];
      if (this.scenario.faultRate === 0 && !breakages.some(({ isLasting }) => isLasting))
        await checkNothingFailed(this.#site, model);
      await this.#recoverAll();
      await sandbox.run(CALM_SECONDS);
    } finally {
      await this.#site.close();
    }
    return this.#report();
  }

  #report(): Report {
    const model = this.#model;
    const requests = [...model.endpoints.values()].reduce((sum, endpoint) => sum + endpoint.requests.length, 0);
    return {
      ...model.verdict(this.scenario.faultRate === 0),
      events: model.events.size - model.backlog,
      faults: this.#mischief.faults,
      broken: this.#mischief.broken,
      requests,
      notesRead: model.notesRead,
    };
  }

  /** Notes when each event is stored, which only the database can tell: a write may be throttled, or commit late. */
  #watched(database: Stage['database']): Stage['database'] {
    let statements = 0;
    return {
      close: () => database.close(),
      query: async (statement, app) => {
        const begun = ++statements;
        const result = await database.query(statement, app);
        if (!statement.startsWith('insert into messages')) return result;
        for (const [, serial] of withUnpacked(statement).matchAll(/"serial\\*":(\d+)/g)) {
          const event = this.#model.events.get(Number(serial));
          if (event) event.stored ??= { begun, done: ++statements };
        }
        return result;
      },
    };
  }

  /** An endpoint that withholds asks Jira about each issue, and withholds one that Jira does not know. */
  async #knowIssues(count: number): Promise<void> {
    for (; this.#knownIssues < count; this.#knownIssues++)
      await this.#site.sandbox.jira.absorb(issueCreated(this.#knownIssues, START));
  }

  /** Waits a quarter of an hour with the long breakages still on, and looks at what an admin is shown. */
  async #standStill(): Promise<void> {
    const { sandbox } = this.#site;
    const [minutes, { meters }] = [5, sandbox.platform];
    await sandbox.run(PATIENCE_MS / 1000 - minutes * 60);
    const before = meters.sqlStatements;
    await sandbox.run(minutes * 60);
    await checkStandstill(this.#site, this.#model, Math.round((meters.sqlStatements - before) / minutes));
    const long = [...this.#mischief.breakages.keys()].filter(({ forMs }) => forMs === undefined);
    const isEnding = long.length > 0 && long.every(({ isLasting, part }) => isLasting && ENDS_ITEMS.includes(part));
    // A line that is ordered, or paced by a receiver that fails, ends one delivery after another.
    const isAllAtOnce = this.scenario.endpoints.every(({ temper, options }) => temper === 'steady' && !options.ordered);
    if (isEnding && isAllAtOnce && this.#model.events.size <= 100) await checkNothingIsHeldUp(this.#site, this.#model);
  }

  #break(breakage: Breakage): void {
    const from = this.#site.now();
    const until = from + (breakage.forMs ?? Infinity);
    this.#mischief.breakages.set(breakage, { until });
    const stoppage = { from, to: until + AFTERMATH_MS };
    if (STOPS_ALL.includes(breakage.part)) this.#model.stoppages.push(stoppage);
    if (breakage.part === "one issue's routing") this.#model.stoppages.push({ ...stoppage, issue: STRUCK_ISSUE });
  }

  /** It comes before the other endpoints, so the backlog is its alone. */
  async #addDeadEndpoint({ backlog, takes }: DeadEndpoint): Promise<void> {
    await this.#endpoints.add(DEAD, { temper: 'dead', takes: 'all', options: { retrySeconds: [30, 30, 120] } });
    for (let left = backlog; left > 0; left -= BACKLOG_STEP) {
      const refusals = await postMessages(this.#site, this.#model, { count: Math.min(left, BACKLOG_STEP), bytes: 100 });
      this.#model.breaches.push(...refusals);
      await this.#site.sandbox.run(10);
    }
    this.#model.backlog = backlog;
    await this.#endpoints.setFilter(DEAD, takes);
  }

  #watch(): void {
    const { runtime, events } = this.#site.sandbox;
    runtime.random = this.#random;
    runtime.latencyMs = { sql: 10, http: 100 };
    runtime.interceptors.add((call) => this.#intercept(call));
    runtime.onLog = ({ text }) => this.#model.inspect('a log line', text);
    runtime.onEnd = ({ payload }, result) => {
      const event = this.#model.events.get((payload as { serial: number }).serial);
      if (event && result.status === 'returned' && !result.value) event.acknowledgedAt ??= this.#site.now();
    };
    events.copiesOf = (body) => this.#mischief.copies(!('event' in body));
    events.latenessOf = (dueAt) => {
      const lateMs = this.#mischief.lateness(dueAt);
      if (lateMs > 0) this.#model.lateArrivals.push({ dueAt, lateMs });
      return lateMs;
    };
  }

  #intercept(call: PlatformCall): Fault | undefined {
    const { kind, path, body, invocation } = call;
    if (!path.startsWith('/api/v1/secret/')) this.#model.inspect(`a ${kind} call`, withUnpacked(body));
    const soundId = this.#model.endpoints.get(CONTROL)?.id ?? '';
    const fault = this.#mischief.breakageFault(call, soundId) ?? this.#mischief.platformFault(call);
    if (kind !== 'http') return fault;
    const name = new URL(path).pathname.slice(1);
    const goesOut = !fault || Object.values(fault).includes('after');
    if (goesOut) this.#senders.set(name + body, [...(this.#senders.get(name + body) ?? []), invocation]);
    return fault ?? this.#mischief.receiverFault(this.#temperAt(name), invocation);
  }

  #receive(arrival: Arrival, response: ServerResponse): void {
    const key = arrival.name + arrival.body;
    const [sender, ...others] = this.#senders.get(key) ?? [];
    if (others.length > 0) this.#senders.set(key, others);
    else this.#senders.delete(key);
    const answer = this.#mischief.answer(this.#temperAt(arrival.name), arrival.at);
    const wasDisturbed = (): boolean => sender !== undefined && this.#mischief.hasDisturbed(sender);
    this.#model.endpoints
      .get(endpointAt(arrival.name))
      ?.requests.push({ ...arrival, isAccepted: answer === 200, wasDisturbed });
    if (answer === 'reset') response.destroy();
    else response.writeHead(answer, { 'content-length': 0 }).end();
  }

  #temperAt(path: string): Temper {
    return this.#endpoints.tempers.get(endpointAt(path)) ?? 'steady';
  }

  async #take(step: Step): Promise<void> {
    if (step.do === 'events') return this.#burst(step);
    if (step.do === 'messages') {
      const refusals = await postMessages(this.#site, this.#model, step);
      if (this.scenario.faultRate === 0) this.#model.breaches.push(...refusals);
      return;
    }
    if (step.do === 'delay the queue') {
      this.#mischief.queueIsLateUntil = Math.max(this.#mischief.queueIsLateUntil, this.#site.now() + step.forMs);
      return;
    }
    if (step.do === 'note') return shareNote(this.#site, this.#model, step.opens);
    if (step.do === 'break') return this.#break(step);
    await this.#endpoints.change(`e${step.endpoint % this.scenario.endpoints.length}`, step);
  }

  async #burst({ kinds, count, issues, gapMs }: Extract<Step, { do: 'events' }>): Promise<void> {
    const { sandbox, now } = this.#site;
    const withholds = this.scenario.endpoints.some(({ form }) => form);
    if (withholds) await this.#knowIssues(Math.min(count, issues));
    const start = now();
    for (let index = 0; index < count; index++) {
      const serial = this.#model.events.size + 1;
      const kind = kinds[index % kinds.length] as EventKind;
      this.#lastEventAt = Math.max(this.#lastEventAt + 1, start + index * gapMs);
      const issue = index % (kind === 'commented' ? Math.min(issues, KNOWN_ISSUES) : issues);
      const event = { ...EVENT_OF_KIND[kind](issue, this.#lastEventAt, serial), serial };
      this.#model.events.set(serial, { kind, issue });
      if (withholds && kind === 'commented') await sandbox.jira.absorb(event);
      for (const lateMs of this.#mischief.copies(false))
        sandbox.platform.clock.after(index * gapMs + lateMs, () => sandbox.events.trigger(event));
    }
    await sandbox.platform.clock.advanceTo(start + count * gapMs);
  }

  async #recoverAll(): Promise<void> {
    this.#model.recoversAt = this.#site.now();
    // A thousand at a time.
    while (Object.values(await this.#site.api('POST', '/queue-health/retry')).some(Boolean))
      await this.#site.sandbox.run(60);
    for (const [name, { mayBeDeleted }] of this.#model.endpoints) {
      if (mayBeDeleted) continue;
      await this.#site.api('PATCH', `/app/jira/endpoint/${name}`, { disabled: false });
      await this.#site.api('POST', `/app/jira/endpoint/${name}/recover`, { since: new Date(START).toISOString() });
    }
  }
}
