import type { JsonObject } from '../src/platform/json';
import { Clock } from './clock';
import type { Database } from './database/database';
import { Ledger, type Shelf } from './database/ledger';
import type { AppCode } from './forge/app-code';
import { AsyncEvents } from './forge/async-events';
import { AtlassianApi } from './forge/atlassian';
import { type ActionRun, callAction } from './forge/automation';
import { KvsService } from './forge/kvs';
import type { Manifest } from './forge/manifest';
import { Network } from './forge/network';
import { newMeters, type Platform } from './forge/platform';
import { callResolver, type ResolverCall } from './forge/resolvers';
import { Runtime } from './forge/runtime';
import { Scheduler } from './forge/scheduler';
import { SqlService } from './forge/sql';
import { callWebTrigger } from './forge/web-triggers';
import { Jira } from './jira/jira';
import { ADMIN } from './jira/people';
import { jiraService } from './jira/rest';

export interface SandboxOptions {
  manifest: Manifest;
  app: AppCode;
  database: Database;
  /** Time passes only when it is moved, which makes tests and simulations repeatable. */
  frozenClock?: boolean;
  /** Where a frozen clock starts. */
  startAt?: number;
  /** A site that was never installed starts this far in the past, until `catchUp`. */
  backdateMs?: number;
  enforcesRates?: boolean;
  allowNetwork?: boolean;
  onViolation: Platform['onViolation'];
}

/** In real time, thousands of triggers sharing this one thread would time out, where on Forge each has a machine. */
const TRIGGERS_AT_ONCE = 100;

/** After a move, invocations that are only pausing get this long to finish. */
const WIND_DOWN_MS = 3000;

/** One Forge installation of the app, on one Jira site. */
export class Sandbox {
  readonly runtime: Runtime;
  readonly events: AsyncEvents;
  readonly scheduler: Scheduler;
  readonly kvs: KvsService;
  readonly atlassian: AtlassianApi;
  readonly jira: Jira;
  /** Small facts that outlive a restart. */
  readonly memory: Shelf<unknown>;

  private constructor(
    readonly platform: Platform,
    { app, database, allowNetwork = false }: SandboxOptions,
  ) {
    const sql = new SqlService(platform, database);
    const network = new Network(platform, allowNetwork);
    this.memory = platform.ledger.shelf('memory');
    this.kvs = new KvsService(platform);
    this.atlassian = new AtlassianApi(platform);
    this.events = new AsyncEvents(platform, (request) => this.runtime.invoke(request));
    this.jira = new Jira(platform, (event) => platform.clock.after(0, () => this.events.trigger(event)));
    this.runtime = new Runtime(platform, app, {
      sql: ({ path, body }) => sql.handle(path, body),
      kvs: ({ path, body }) => this.kvs.handle(path, body),
      queue: ({ path, body, invocation }) => this.events.push(path, body, invocation),
      atlassian: ({ path, body }) => this.atlassian.handle(path, body),
      http: ({ path }, init) => network.carry(new URL(path), init),
      jira: jiraService(this.jira),
    });
    this.scheduler = new Scheduler(platform, this.runtime);
  }

  /** Takes up whatever an earlier sandbox left in the database. */
  static async open(options: SandboxOptions): Promise<Sandbox> {
    const { manifest, database, frozenClock = false, startAt, enforcesRates = true, onViolation } = options;
    const clock = new Clock(frozenClock, startAt);
    const ledger = await Ledger.open(database, clock);
    const sandbox = new Sandbox({ manifest, clock, ledger, meters: newMeters(), enforcesRates, onViolation }, options);
    // A sandbox that was stopped before it had caught up goes on from the present.
    clock.offsetMs = Math.max(0, Number(sandbox.memory.get('clock-offset') ?? 0));
    if (options.backdateMs && !sandbox.memory.get('installed')) clock.offsetMs = -options.backdateMs;
    sandbox.events.resume();
    sandbox.scheduler.start();
    return sandbox;
  }

  /** Sends the install event, the first time only. */
  async install(): Promise<void> {
    if (this.memory.get('installed')) return;
    await this.emit([{ eventType: 'avi:forge:installed:app', installerAccountId: ADMIN }]);
    await this.memory.set('installed', true);
  }

  /** Fires product events together, and waits for their triggers. Gives the reason for each that Forge would drop. */
  async emit(events: JsonObject[]): Promise<{ index: number; reason: string }[]> {
    await Promise.all(events.map((event) => this.jira.absorb(event)));
    const { clock } = this.platform;
    const reasons: (string | undefined)[] = [];
    const waiting = events.entries();
    const fireInTurn = async (): Promise<void> => {
      for (const [index, event] of waiting) reasons[index] = await this.events.trigger(event);
    };
    await clock.until(
      Promise.all(Array.from({ length: clock.isFrozen ? events.length : TRIGGERS_AT_ONCE }, fireInTurn)),
    );
    return reasons.flatMap((reason, index) => (reason ? [{ index, reason }] : []));
  }

  /** Jira makes these changes, and no trigger fires. */
  async lose(events: JsonObject[]): Promise<void> {
    await Promise.all(events.map((event) => this.jira.absorb(event)));
  }

  /** Moves the clock on, running all that falls due in time order, until nothing more can run. */
  async run(advanceSeconds: number): Promise<void> {
    const { clock } = this.platform;
    const advanceMs = Math.round(advanceSeconds * 1000);
    // Stored first: after a kill, the clock must not be behind any time that the app wrote.
    await this.memory.set('clock-offset', clock.offsetMs + advanceMs);
    await clock.advanceTo(clock.now() + advanceMs);
    const windDownEnds = clock.now() + WIND_DOWN_MS;
    await clock.runWhile(
      (nextAt) => nextAt <= clock.now() || (this.runtime.running.size > 0 && nextAt <= windDownEnds),
    );
    await this.memory.set('clock-offset', clock.offsetMs);
  }

  get isBackdated(): boolean {
    return this.platform.clock.offsetMs < 0;
  }

  /** Runs a backdated site up to the real time. */
  async catchUp(): Promise<void> {
    const { clock } = this.platform;
    await clock.advanceTo(Date.now());
    clock.dropOffset();
    await this.memory.set('clock-offset', 0);
  }

  invoke(call: ResolverCall): Promise<unknown> {
    return callResolver(this.platform, this.runtime, this.jira, call);
  }

  automation(run: ActionRun): Promise<unknown> {
    return callAction(this.platform, this.runtime, run);
  }

  webTrigger(request: Request): Promise<Response> {
    return callWebTrigger(this.platform, this.runtime, request);
  }

  /** Makes a key as an admin would, on the admin page. */
  async createApiKey(name: string): Promise<string> {
    const answer = (await this.invoke({
      module: 'jira:adminPage',
      functionKey: 'createApiKey',
      payload: { name },
      accountId: ADMIN,
    })) as { value?: { key: string } };
    if (!answer.value) throw new Error(`The app made no API key: ${JSON.stringify(answer)}`);
    return answer.value.key;
  }

  /** Stops as a crash would, leaving the database open. */
  async close(): Promise<void> {
    this.events.stop();
    for (const invocation of this.runtime.running) invocation.kill('The sandbox stopped.');
    await this.platform.clock.stop();
  }
}
