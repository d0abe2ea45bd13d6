import type { ServerResponse } from 'node:http';
import { withUnpacked } from '../../sandbox/database/unpacked';
import type { Fault, PlatformCall } from '../../sandbox/forge/faults';
import type { Invocation } from '../../sandbox/forge/invocation';
import { issueCommented, issueCreated, issueDeleted, issueEdited } from '../../sandbox/jira/sample-events';
import type { SandboxOptions } from '../../sandbox/sandbox';
import { seededRandom } from '../../sandbox/seeded-random';
import type { JsonObject } from '../../src/platform/json';
import { type Arrival, openSite, type Site } from '../site';
import { postMessages } from './messages';
import { Mischief } from './mischief';
import { CONTROL, DEAD, Model, type Verdict } from './model';
import { shareNote } from './notes';
import type { DeadEndpoint, EndpointPlan, EventKind, Scenario, Step, Temper } from './scenario';

export type Stage = Pick<SandboxOptions, 'manifest' | 'app' | 'database'>;

export interface Report extends Verdict {
  /** Without the dead endpoint's backlog. */
  events: number;
  faults: number;
  requests: number;
  notesRead: number;
}

const START = Date.UTC(2026, 2, 2, 9);
/** Long enough for Forge's last retry of a trigger, and for an open breaker's next probe. */
const CALM_SECONDS = 1800;

/** Comments go to issues that the sandbox's Jira knows, so that JQL can match them. */
const KNOWN_ISSUES = 100;
const BACKLOG_STEP = 1000;

const FILTERS: Record<EndpointPlan['takes'], { eventTypes?: string[]; options?: JsonObject }> = {
  all: {},
  'issue events': { eventTypes: ['issue.*'] },
  'even serials': { options: { condition: 'data.serial % 2 = 0' } },
  'by JQL': { eventTypes: ['comment.*'], options: { jql: 'project = DEMO' } },
};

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

class Simulation {
  readonly #model = new Model();
  readonly #random: () => number;
  readonly #mischief: Mischief;
  readonly #tempers = new Map<string, Temper>();
  /** Who is sending each request that is on its way, by endpoint and body. */
  readonly #senders = new Map<string, Invocation[]>();
  #site!: Site;
  #lastEventAt = 0;

  constructor(private readonly scenario: Scenario) {
    this.#random = seededRandom(scenario.seed);
    this.#mischief = new Mischief(this.#random, scenario.faultRate);
  }

  async run(stage: Stage): Promise<Report> {
    const model = this.#model;
    // An event that Forge gives up on was never acknowledged, and the model does not count it as owed.
    const onViolation = (line: string): void => void (line.startsWith('Forge gave up') || model.breaches.push(line));
    this.#site = await openSite({ ...stage, startAt: START, onViolation }, (arrival, response) =>
      this.#receive(arrival, response),
    );
    const { sandbox } = this.#site;
    try {
      if (this.scenario.dead) await this.#addDeadEndpoint(this.scenario.dead);
      await this.#addEndpoint(CONTROL, { temper: 'steady', takes: 'all', options: { coalesce: null } });
      for (const [index, plan] of this.scenario.endpoints.entries()) await this.#addEndpoint(`e${index}`, plan);
      for (let issue = 0; issue < KNOWN_ISSUES; issue++) await sandbox.jira.absorb(issueCreated(issue, START));
      this.#watch();
      for (const step of this.scenario.steps) {
        await sandbox.run(step.afterMs / 1000);
        await this.#take(step);
      }
      await sandbox.run(240);
      this.#mischief.isOver = true;
      await sandbox.run(CALM_SECONDS);
      await this.#recoverAll();
      await sandbox.run(CALM_SECONDS);
    } finally {
      await this.#site.close();
    }
    const requests = [...model.endpoints.values()].reduce((sum, endpoint) => sum + endpoint.requests.length, 0);
    return {
      ...model.verdict(this.scenario.faultRate === 0),
      events: model.events.size - model.backlog,
      faults: this.#mischief.faults,
      requests,
      notesRead: model.notesRead,
    };
  }

  async #addEndpoint(name: string, { temper, takes, options }: EndpointPlan): Promise<void> {
    this.#tempers.set(name, temper);
    this.#model.endpoints.set(name, {
      takes,
      secrets: [],
      mayBeDeleted: false,
      requests: [],
    });
    const filter = FILTERS[takes];
    const fields = {
      uid: name,
      url: this.#site.urlOf(name),
      secret: this.#newSecret(name),
      ...filter,
      options: { ...options, ...filter.options },
    };
    await this.#site.api('POST', '/app/jira/endpoint', fields);
  }

  /** It comes before the other endpoints, so the backlog is its alone. */
  async #addDeadEndpoint({ backlog, takes }: DeadEndpoint): Promise<void> {
    await this.#addEndpoint(DEAD, { temper: 'dead', takes: 'all', options: { retrySeconds: [30, 30, 120] } });
    for (let left = backlog; left > 0; left -= BACKLOG_STEP) {
      const refusals = await postMessages(this.#site, this.#model, { count: Math.min(left, BACKLOG_STEP), bytes: 100 });
      this.#model.breaches.push(...refusals);
      await this.#site.sandbox.run(10);
    }
    this.#model.backlog = backlog;
    Object.assign(this.#model.endpoints.get(DEAD) ?? {}, { takes });
    await this.#site.api('PATCH', `/app/jira/endpoint/${DEAD}`, FILTERS[takes]);
  }

  #newSecret(name: string): string {
    const key = Buffer.from(Array.from({ length: 24 }, () => this.#random() * 256)).toString('base64');
    this.#model.secrets.add(key);
    this.#model.endpoints.get(name)?.secrets.push(`whsec_${key}`);
    return `whsec_${key}`;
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
    const fault = this.#mischief.platformFault(call);
    if (kind !== 'http') return fault;
    const name = new URL(path).pathname.slice(1);
    const goesOut = !fault || Object.values(fault).includes('after');
    if (goesOut) this.#senders.set(name + body, [...(this.#senders.get(name + body) ?? []), invocation]);
    return fault ?? this.#mischief.receiverFault(this.#tempers.get(name) ?? 'steady', invocation);
  }

  #receive(arrival: Arrival, response: ServerResponse): void {
    const key = arrival.name + arrival.body;
    const [sender, ...others] = this.#senders.get(key) ?? [];
    if (others.length > 0) this.#senders.set(key, others);
    else this.#senders.delete(key);
    const answer = this.#mischief.answer(this.#tempers.get(arrival.name) ?? 'steady', arrival.at);
    const wasDisturbed = (): boolean => sender !== undefined && this.#mischief.hasDisturbed(sender);
    this.#model.endpoints.get(arrival.name)?.requests.push({ ...arrival, isAccepted: answer === 200, wasDisturbed });
    if (answer === 'reset') response.destroy();
    else response.writeHead(answer, { 'content-length': 0 }).end();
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
    const name = `e${step.endpoint % this.scenario.endpoints.length}`;
    const path = `/app/jira/endpoint/${name}`;
    const { api } = this.#site;
    if (step.do === 'delete') Object.assign(this.#model.endpoints.get(name) ?? {}, { mayBeDeleted: true });
    const call =
      step.do === 'delete'
        ? api('DELETE', path)
        : step.do === 'rotate'
          ? api('POST', `${path}/secret/rotate`, { key: this.#newSecret(name) })
          : api('PATCH', path, step.do === 'edit' ? { options: step.options } : { disabled: step.do === 'disable' });
    // Faults strike these calls too, and the model holds whether or not they took effect.
    await call.catch(() => {});
  }

  async #burst({ kinds, count, issues, gapMs }: Extract<Step, { do: 'events' }>): Promise<void> {
    const { sandbox, now } = this.#site;
    const start = now();
    for (let index = 0; index < count; index++) {
      const serial = this.#model.events.size + 1;
      const kind = kinds[index % kinds.length] as EventKind;
      this.#lastEventAt = Math.max(this.#lastEventAt + 1, start + index * gapMs);
      const issue = index % (kind === 'commented' ? Math.min(issues, KNOWN_ISSUES) : issues);
      const event = { ...EVENT_OF_KIND[kind](issue, this.#lastEventAt, serial), serial };
      this.#model.events.set(serial, { kind });
      for (const lateMs of this.#mischief.copies(false))
        sandbox.platform.clock.after(index * gapMs + lateMs, () => sandbox.events.trigger(event));
    }
    await sandbox.platform.clock.advanceTo(start + count * gapMs);
  }

  async #recoverAll(): Promise<void> {
    for (const [name, { mayBeDeleted }] of this.#model.endpoints) {
      if (mayBeDeleted) continue;
      await this.#site.api('PATCH', `/app/jira/endpoint/${name}`, { disabled: false });
      await this.#site.api('POST', `/app/jira/endpoint/${name}/recover`, { since: new Date(START).toISOString() });
    }
  }
}
