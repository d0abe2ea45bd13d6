import { Router } from '../delivery/route/route';
import { retryDeferred } from '../delivery/route/sql/inbox';
import type { Feature } from '../model/feature';
import { JOB_STEP_BUDGET } from '../model/job';
import type { NewMessage } from '../model/message';
import { callsLeft, millisLeft, wasThrottled } from '../platform/budget';
import { logFault } from '../platform/log';
import { tryPush } from '../platform/queue';
import { MINUTE, SECOND, Signal } from '../platform/time';
import { insertAsRouted, insertForRouting } from '../store/insert-messages';
import { Dispatcher } from './dispatcher';
import { nextDueAt } from './due-times';
import { JobRunner } from './job-runner';
import { LEAD_MS, Leadership } from './leadership';
import { nextMove, type Situation } from './next-move';
import { Pass, type Tools } from './pass';
import { takeSnapshot } from './sql/snapshot';
import { arrangeWake } from './wake';

/** Kept back for one pass, for writing its results and for handing over. */
const RESERVE = { calls: 150, ms: 3 * MINUTE };
/** Results that come this close together are written together. */
const GATHER_MS = 100;
/** Outlasts the minute for which the queue's quota can be spent. */
const STANDBY_MS = 90 * SECOND;

/** Asks Forge to run this invocation again, which is a wake-up that needs none of the queue's quota. */
export interface Rerun {
  afterSeconds: number;
  standbyUntil: number;
}

/** Does what is due until nothing is, or its budget runs low. Any number may run at once, and any may be killed. */
export class Worker {
  readonly #leadership = new Leadership();
  readonly #tools: Tools;
  #pass: Pass | undefined;
  #known = { lookedAt: 0, isStale: true, faults: 0 };
  readonly #results = new Signal();

  constructor(features: Feature[]) {
    const dispatcher = new Dispatcher(() => this.#results.notify());
    const kinds = features.flatMap(({ jobs = [] }) => jobs);
    const jobs = new JobRunner(kinds, () => {
      this.#known.isStale = true;
      this.#results.notify();
    });
    this.#tools = {
      settings: new Map(),
      router: new Router(features.flatMap(({ observer }) => observer ?? [])),
      dispatcher,
      jobs,
      spareCalls: () => callsLeft() - RESERVE.calls - dispatcher.rowsInFlight - jobs.running * JOB_STEP_BUDGET.calls,
    };
  }

  /**
   * Stores a queue event's messages, and on a quiet site routes them at once. They are stored as routed: should this
   * throw or be killed, Forge brings the event again, and as a duplicate it goes to the inbox.
   */
  async receive(messages: NewMessage[]): Promise<void> {
    const pass = await this.#look(messages[0]?.appId);
    const site = this.#leadership.role === 'alone' && pass?.snapshot.site;
    if (pass && site && (await insertAsRouted(messages))) {
      await pass.routeInHand(messages, site);
      // Events that come in the same instant each see a quiet site. Being throttled shows that it is not.
      if (!wasThrottled()) return this.#finish(pass);
    } else await insertForRouting(messages);
    this.#known = { lookedAt: 0, isStale: true, faults: 0 };
  }

  /** The safety net's run, which also tries again the messages that could not be routed. */
  async sweep(): Promise<void> {
    await this.#work();
    if (this.#pass?.snapshot.hasDeferred ?? true) {
      await retryDeferred().catch((error) => logFault('routing', error));
      this.#known.isStale = true;
    }
    await this.run({ standbyUntil: 0 });
  }

  /** A rerun that was not asked for follows a crash, perhaps the leader's, so it stays until that lead has lapsed. */
  async run(rerun?: Partial<Rerun>): Promise<Rerun | undefined> {
    let standbyUntil = rerun ? (rerun.standbyUntil ?? Date.now() + LEAD_MS) : 0;
    for (let hasJustSettled = false; ; ) {
      const move = nextMove({ ...this.#situation(), standbyUntil });
      if (move.do === 'work') await this.#work(hasJustSettled);
      hasJustSettled = move.do === 'wait' && (await this.#wait(move.until, move.orResult)) === 'settled';
      if (move.do !== 'leave') continue;
      const standsBy = move.wakeAt === Infinity && (await this.#leadership.mayStandBy());
      if (!standsBy) return this.#leave(move.wakeAt, rerun !== undefined);
      standbyUntil = Date.now() + STANDBY_MS;
    }
  }

  #situation(): Omit<Situation, 'standbyUntil'> {
    const { dispatcher, jobs, spareCalls } = this.#tools;
    return {
      ...this.#known,
      now: Date.now(),
      role: this.#leadership.role,
      dueAt: this.#pass ? nextDueAt(this.#pass.snapshot) : Infinity,
      inFlight: dispatcher.rowsInFlight + dispatcher.unsettled + jobs.running,
      hasStarted: this.#pass?.hasStarted ?? false,
      hasBudget: spareCalls() > JOB_STEP_BUDGET.calls && millisLeft() > RESERVE.ms,
    };
  }

  async #work(hasJustSettled = false): Promise<void> {
    const isSettled = hasJustSettled || (await this.#settle());
    try {
      await this.#finish(await this.#look(), isSettled);
    } catch (error) {
      logFault('looking for work', error);
      this.#known.faults += 1;
    }
  }

  /** Gives a pass if the work is this worker's to do. */
  async #look(listApp?: string): Promise<Pass | undefined> {
    const leadership = this.#leadership;
    Object.assign(this.#known, { lookedAt: Date.now(), isStale: false });
    this.#pass = undefined;
    if (!(await leadership.check())) return undefined;
    const snapshot = await takeSnapshot(this.#tools.settings, leadership.hints.backlogs, listApp);
    this.#known.lookedAt = snapshot.at;
    this.#tools.dispatcher.heed(snapshot.queues);
    if (await leadership.update(snapshot)) this.#known.isStale = true;
    if (leadership.role !== 'candidate') this.#pass = new Pass(snapshot, this.#tools);
    return this.#pass;
  }

  async #finish(pass: Pass | undefined, isSettled = true): Promise<void> {
    await pass?.run();
    this.#known.isStale ||= pass?.isStale ?? false;
    this.#known.faults = (pass?.hasFailed || !isSettled) && !pass?.hasMoved ? this.#known.faults + 1 : 0;
  }

  async #wait(until: number, orResult: boolean): Promise<'settled' | undefined> {
    const { dispatcher } = this.#tools;
    const hasResult = (): boolean => orResult && (dispatcher.unsettled > 0 || this.#known.isStale);
    await this.#results.waitUntil(Math.min(SECOND, until - Date.now()), hasResult);
    if (!hasResult()) return dispatcher.heartbeat().then(() => undefined);
    // A request of an earlier pass is a slow one, and not waited for.
    await this.#results.waitUntil(GATHER_MS, () => !dispatcher.hasStartedSince(this.#known.lookedAt));
    if (await this.#settle()) return 'settled';
    this.#known.faults += 1;
  }

  async #settle(): Promise<boolean> {
    try {
      if (await this.#tools.dispatcher.settle()) this.#known.isStale = true;
      return true;
    } catch (error) {
      logFault('writing results', error);
      return false;
    }
  }

  async #leave(wakeAt: number, isRerun: boolean): Promise<Rerun | undefined> {
    const { dispatcher, jobs } = this.#tools;
    const isDone = (): boolean => dispatcher.rowsInFlight + jobs.running === 0;
    const isHandover = wakeAt <= Date.now();
    await this.#leadership.resign();
    await this.#results.waitUntil(GATHER_MS, isDone);
    // The next worker must not wait for a slow request of this one's.
    if (dispatcher.rowsInFlight > 0) await tryPush({});
    for (let isLast = false; !isLast; await this.#results.waitUntil(SECOND, isDone)) {
      isLast = isDone();
      await this.#settle();
    }
    if (isHandover) return (await tryPush({})) ? undefined : { afterSeconds: 1, standbyUntil: Date.now() + STANDBY_MS };
    const afterSeconds = await arrangeWake(wakeAt, isRerun ? undefined : this.#pass?.snapshot.wakeAt);
    return afterSeconds === undefined ? undefined : { afterSeconds, standbyUntil: 0 };
  }
}
