import { type Inbox, selectInbox } from '../delivery/route/sql/inbox';
import type { Feature } from '../model/feature';
import { JOB_STEP_BUDGET } from '../model/job';
import { callsLeft, millisLeft } from '../platform/budget';
import { unique } from '../platform/collections';
import { describeError, logFault } from '../platform/log';
import { tryPush } from '../platform/queue';
import { MINUTE, SECOND, Signal } from '../platform/time';
import type { SettingsCache } from '../store/endpoints';
import { insertNotice } from '../store/notices';
import { Dispatcher } from './dispatcher';
import { nextDueAt } from './due-times';
import { JobRunner } from './job-runner';
import { LEAD, Leadership } from './leadership';
import { nextMove, type Situation } from './next-move';
import { Pass, type Tools } from './pass';
import { takeSnapshot } from './sql/snapshot';
import { recordStall, type Stall } from './status';
import { arrangeWake } from './wake';
import { Workload } from './workload';

/** Kept back for one pass, for writing its results and for handing over. */
const RESERVE = { calls: 150, ms: 3 * MINUTE };
/** Of those, for the last write of results, which may fail and be split, and for the wake-up. */
const LAST_CALLS = 80;
/** Results that come this close together are written together. */
const GATHER_MS = 100;
/** Outlasts the minute for which the queue's quota can be spent. */
const STANDBY_MS = 90 * SECOND;
/** The longest wait before a step that keeps failing is tried again, and when the admins are told of it. */
const STALL = { longestWaitMs: MINUTE, toldAfterMs: 5 * MINUTE };

/** Asks Forge to run this invocation again, which is a wake-up that needs none of the queue's quota. */
export interface Rerun {
  afterSeconds: number;
  standbyUntil: number;
}

/** Does what is due until nothing is, or its budget runs low. Any number may run at once, and any may be killed. */
export class Worker {
  readonly #leadership = new Leadership();
  readonly #settings: SettingsCache = new Map();
  readonly #tools: Tools;
  #pass: Pass | undefined;
  readonly #known = { lookedAt: 0, isStale: true, faults: 0 };
  #lastFault: Pick<Stall, 'step' | 'cause'> | undefined;
  readonly #results = new Signal();

  /** With `expectsMessages`, its first look reads the inbox without waiting for a snapshot to show that there are some. */
  constructor(
    features: Feature[],
    private expectsMessages = false,
  ) {
    const dispatcher = new Dispatcher(this.#settings, () => this.#results.notify());
    const kinds = features.flatMap(({ jobs = [] }) => jobs);
    const jobs = new JobRunner(kinds, () => {
      this.#known.isStale = true;
      this.#results.notify();
    });
    this.#tools = {
      observers: features.flatMap(({ observer }) => observer ?? []),
      dispatcher,
      jobs,
      spareCalls: () => callsLeft() - RESERVE.calls - dispatcher.callsOwed - jobs.running * JOB_STEP_BUDGET.calls,
      onFault: (step, error) => {
        logFault(step, error);
        this.#lastFault = { step, cause: describeError(error) };
      },
    };
  }

  /** A rerun that was not asked for follows a crash, perhaps the leader's, so it stays until that lead has lapsed. */
  async run(rerun?: Partial<Rerun>): Promise<Rerun | undefined> {
    let standbyUntil = rerun ? (rerun.standbyUntil ?? Date.now() + LEAD.mostMs) : 0;
    for (let hasJustSettled = false; ; ) {
      const move = nextMove({ ...this.#situation(), standbyUntil });
      if (move.do === 'work') await this.#work(hasJustSettled);
      hasJustSettled = move.do === 'wait' && (await this.#wait(move.until, move.orResult)) === 'settled';
      if (move.do !== 'leave') continue;
      const standsBy = move.wakeAt === Infinity && (await this.#leadership.mayStandBy());
      const isStalled = this.#known.faults > 0 && move.wakeAt > Date.now();
      if (!standsBy)
        return this.#leave(isStalled ? await this.#backOff(move.wakeAt) : move.wakeAt, rerun !== undefined);
      standbyUntil = Date.now() + STANDBY_MS;
    }
  }

  #situation(): Omit<Situation, 'standbyUntil'> {
    const { dispatcher, jobs, spareCalls } = this.#tools;
    return {
      ...this.#known,
      now: Date.now(),
      role: this.#leadership.role,
      dueAt: this.#pass ? nextDueAt(this.#pass.workload) : Infinity,
      inFlight: dispatcher.rowsInFlight + dispatcher.unsettled + jobs.running,
      hasStarted: this.#pass?.hasStarted ?? false,
      hasBudget: spareCalls() > JOB_STEP_BUDGET.calls && millisLeft() > RESERVE.ms,
    };
  }

  async #work(hasJustSettled: boolean): Promise<void> {
    const isSettled = hasJustSettled || (await this.#settle());
    try {
      const pass = await this.#look();
      await pass?.run();
      this.#known.isStale ||= pass?.isStale ?? false;
      this.#known.faults = (pass?.hasFailed || !isSettled) && !pass?.hasMoved ? this.#known.faults + 1 : 0;
    } catch (error) {
      this.#tools.onFault('looking for work', error);
      this.#known.faults += 1;
    }
  }

  /** Gives a pass if the work is this worker's to do. The inbox is read first, so that the snapshot has its endpoints. */
  async #look(): Promise<Pass | undefined> {
    const leadership = this.#leadership;
    const readsInbox = this.expectsMessages || (this.#pass?.workload.inboxDueAt ?? Infinity) <= Date.now();
    const isDeep = this.#pass?.hasLeftMessages ?? false;
    Object.assign(this.#known, { lookedAt: Date.now(), isStale: false });
    [this.#pass, this.expectsMessages] = [undefined, false];
    if (!(await leadership.check())) return undefined;
    let inbox: Inbox = { messages: [], isDeep };
    let fault: { error: unknown } | undefined;
    try {
      if (readsInbox || leadership.role === 'leader') inbox = await selectInbox(isDeep);
    } catch (error) {
      fault = { error };
    }
    const appIds = unique(inbox.messages.map(({ appId }) => appId));
    const snapshot = await takeSnapshot(this.#settings, leadership.shared.backlogs, appIds);
    const workload = new Workload(snapshot);
    this.#known.lookedAt = snapshot.at;
    this.#tools.dispatcher.heed(workload, leadership.responsive);
    if (await leadership.update(snapshot)) this.#known.isStale = true;
    if (leadership.role === 'candidate') return undefined;
    this.#pass = new Pass(workload, inbox, this.#tools);
    if (fault) this.#pass.fail('reading the inbox', fault.error);
    return this.#pass;
  }

  /** Puts the fault on show, and gives the time to come back. That grows with the stall, but keeps no other work waiting. */
  async #backOff(soonest: number): Promise<number> {
    try {
      const { since } = await recordStall(this.#lastFault as Stall);
      const now = Date.now();
      if (now - since >= STALL.toldAfterMs) await insertNotice('faults', now).catch(() => {});
      const otherWorkAt = this.#pass ? nextDueAt(this.#pass.workload, this.#known.lookedAt) : Infinity;
      return Math.min(otherWorkAt, Math.max(soonest, now + Math.min((now - since) / 2, STALL.longestWaitMs)));
    } catch (error) {
      logFault('noting a fault', error);
      return soonest;
    }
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
      this.#tools.onFault('writing results', error);
      // Some may have been written.
      this.#known.isStale = true;
      return false;
    }
  }

  async #leave(wakeAt: number, isRerun: boolean): Promise<Rerun | undefined> {
    const { dispatcher, jobs } = this.#tools;
    const isDone = (): boolean => dispatcher.rowsInFlight + jobs.running === 0;
    const isHandover = wakeAt <= Date.now();
    await this.#leadership.resign(dispatcher.responsive);
    await this.#results.waitUntil(GATHER_MS, isDone);
    // The next worker must not wait for a slow request of this one's.
    if (dispatcher.rowsInFlight > 0) await tryPush({});
    // Soon at first, since the leases of prompt requests keep the next worker from their endpoint until they are written.
    for (let isLast = false, pauseMs = GATHER_MS; !isLast; pauseMs = Math.min(SECOND, 1.5 * pauseMs)) {
      isLast = isDone();
      if (isLast || callsLeft() - dispatcher.callsOwed > LAST_CALLS) await this.#settle();
      await this.#results.waitUntil(pauseMs, isDone);
    }
    if (isHandover) return (await tryPush({})) ? undefined : { afterSeconds: 1, standbyUntil: Date.now() + STANDBY_MS };
    const afterSeconds = await arrangeWake(wakeAt, isRerun ? undefined : this.#pass?.workload.snapshot.wakeAt);
    return afterSeconds === undefined ? undefined : { afterSeconds, standbyUntil: 0 };
  }
}
