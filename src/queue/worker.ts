import { Dispatcher } from '../delivery/dispatcher';
import { paceOf } from '../delivery/health';
import type { Feature, MessageObserver } from '../model/feature';
import { JOB_STEP_BUDGET } from '../model/job';
import type { MessageHead } from '../model/message';
import { callsLeft, millisLeft } from '../platform/budget';
import { logFault } from '../platform/log';
import { tryPush } from '../platform/queue';
import { MINUTE, SECOND, sleep, waitAtMost } from '../platform/time';
import type { SettingsCache } from '../store/endpoints';
import { type Survey, surveyWork } from '../store/survey';
import { Claimer } from './claim-work';
import { JobRunner } from './job-runner';
import { nextDueAt } from './lanes';
import { abandonStep, reclaimStep, releaseStep, routeStep, sealStep } from './pass';
import { Attendance, arrangeWake, nextVisitAt, standbySeconds } from './wake';

/** Kept back for one pass, for writing its results and for handing on. */
const RESERVE = { calls: 150, ms: 3 * MINUTE };
/** A request, and at worst a read of its secrets and a write of its endpoint's health. */
const CALLS_A_DELIVERY = 3;
/** Results that come this close together are written together. */
const GATHER_MS = 100;
/** The least time between passes that find little, so that each has a batch to work on. */
const PASS_GAP_MS = 250;
const LONGEST_POLL_MS = 5 * SECOND;
/** Work due this soon is waited for: a wake-up is timed only to the second. */
const LINGER_MS = SECOND;
const FAULT = { pauseMs: SECOND, mostInARow: 4, retrySeconds: 10 };

export interface Shift {
  /** The messages that this invocation has just stored. */
  inHand?: MessageHead[];
  isRerun?: boolean;
}

/** Does what is due until nothing is, or its budget runs low. Any number may run at once, and any may be killed. */
export class Worker {
  readonly #settings: SettingsCache = new Map();
  readonly #attendance = new Attendance();
  readonly #dispatcher = new Dispatcher(() => this.#onResult());
  readonly #claimer = new Claimer(this.#dispatcher);
  readonly #jobs: JobRunner;
  readonly #observers: MessageObserver[];
  #onResult: () => void = () => {};
  #hasWorked = false;

  constructor(features: Feature[]) {
    this.#observers = features.flatMap(({ observer }) => observer ?? []);
    this.#jobs = new JobRunner(
      features.flatMap(({ jobs = [] }) => jobs),
      () => this.#onResult(),
    );
  }

  /** Gives a delay in seconds when it needs to run again and could not queue a wake-up. */
  async run({ inHand = [], isRerun = false }: Shift): Promise<number | undefined> {
    let faultsInARow = 0;
    for (let own = inHand; this.#canAffordPass && faultsInARow < FAULT.mostInARow; own = []) {
      try {
        const lastSurvey = await this.#turn(own);
        faultsInARow = 0;
        if (lastSurvey)
          return (
            standbySeconds(lastSurvey, isRerun) ?? (await arrangeWake(lastSurvey, nextVisitAt(lastSurvey), isRerun))
          );
      } catch (error) {
        logFault('a pass', error);
        await sleep(FAULT.pauseMs * ++faultsInARow);
      }
    }
    if (faultsInARow < FAULT.mostInARow) return this.#handOn();
    await this.#windDown();
    return FAULT.retrySeconds;
  }

  /** Writes results, surveys, starts what is due and waits. Gives the survey when it shows no reason to stay. */
  async #turn(inHand: MessageHead[]): Promise<Survey | undefined> {
    await this.#dispatcher.settle();
    // A result that comes during the survey is not in it.
    const wasBusy = this.#inFlight > 0;
    const survey = await surveyWork(this.#settings, inHand[0]?.appId);
    this.#dispatcher.heed(survey.lanes.map(({ endpoint }) => endpoint));
    const mayWork = await this.#attendance.mayWork(survey);
    const moved = mayWork && (await this.#pass(survey, inHand));
    this.#hasWorked ||= moved;
    if (this.#inFlight > 0) await this.#awaitResults(survey);
    else if (moved || wasBusy || this.#dispatcher.unsettled > 0) await this.#keepPace(survey);
    else if (!(await this.#linger(survey, mayWork))) return survey;
    return undefined;
  }

  async #pass(survey: Survey, inHand: MessageHead[]): Promise<boolean> {
    const routing = await routeStep(survey, inHand, this.#settings, this.#observers);
    const moved = [
      routing !== 'idle',
      await reclaimStep(survey, this.#dispatcher),
      await abandonStep(survey),
      // While the inbox is behind, it may still hold updates that belong in a window.
      routing !== 'behind' && (await sealStep(survey, 'collecting')),
      await sealStep(survey, 'batching'),
      await releaseStep(survey),
      await this.#claimer.claimForSending(survey.lanes, this.#spareCalls(CALLS_A_DELIVERY)),
      await this.#claimer.claimForScreening(survey.lanes, this.#spareCalls(1)),
      (survey.jobDueAt ?? Infinity) <= Date.now() &&
        (await this.#jobs.startDue(this.#spareCalls(JOB_STEP_BUDGET.calls))),
    ];
    return moved.includes(true);
  }

  get #inFlight(): number {
    return this.#dispatcher.rowsInFlight + this.#jobs.running;
  }

  get #canAffordPass(): boolean {
    return this.#spareCalls(JOB_STEP_BUDGET.calls) > 0 && millisLeft() > RESERVE.ms;
  }

  /** How many more things of this cost can be started. */
  #spareCalls(costOfEach: number): number {
    const promised = this.#dispatcher.rowsInFlight + this.#jobs.running * JOB_STEP_BUDGET.calls;
    return Math.max(0, Math.floor((callsLeft() - RESERVE.calls - promised) / costOfEach));
  }

  /** Waits until the results that come in make `isEnough` true, but no longer than this. */
  async #gather(mostMs: number, isEnough: () => boolean): Promise<void> {
    if (isEnough()) return;
    await waitAtMost(mostMs, new Promise<void>((resolve) => (this.#onResult = () => isEnough() && resolve())));
  }

  /** Waits for the first result or the next due time, and then briefly for the results that follow it. */
  async #awaitResults(survey: Survey): Promise<void> {
    if (!this.#canAffordPass) return;
    const [dispatcher, jobsBefore] = [this.#dispatcher, this.#jobs.running];
    const isAttending = this.#attendance.promisedAt > survey.at;
    const lookAt = isAttending ? survey.at + PASS_GAP_MS : Math.max(survey.at + LINGER_MS, this.#nextFutureDue(survey));
    const mostMs = Math.min(LONGEST_POLL_MS, lookAt - Date.now());
    await this.#gather(
      mostMs,
      () => dispatcher.unsettled > 0 || this.#jobs.running < jobsBefore || this.#inFlight === 0,
    );
    // A request of an earlier pass is a slow one, and not waited for.
    if (dispatcher.unsettled > 0) await this.#gather(GATHER_MS, () => !dispatcher.hasStartedSince(survey.at));
  }

  /** What was due at the survey has been claimed, unless this worker has no room for it. */
  #nextFutureDue(survey: Survey): number {
    const times = [
      survey.jobDueAt ?? 0,
      ...survey.lanes.flatMap(({ open }) => Object.values(open).map(({ dueAt }) => dueAt)),
    ];
    return Math.min(survey.unroutedIds.length > 0 ? 0 : Infinity, ...times.filter((time) => time > Date.now()));
  }

  /** With events trickling in and nothing to send, a worker would otherwise spend a pass on each. */
  async #keepPace(survey: Survey): Promise<void> {
    const isAttending = this.#attendance.promisedAt > survey.at;
    if (isAttending && survey.unroutedIds.length === 0 && this.#dispatcher.unsettled === 0)
      await sleep(survey.at + PASS_GAP_MS - Date.now());
  }

  /** Stays for a promise that it made, or for work that is nearly due. A paced endpoint's next turn is left to a wake-up. */
  async #linger(survey: Survey, mayWork: boolean): Promise<boolean> {
    const dueAt =
      mayWork && this.#hasWorked ? nextDueAt(survey, ({ endpoint }) => !paceOf(endpoint, survey.at)) : Infinity;
    // One worker stays, or each that came by would join in for as long as retries kept falling due.
    const staysForWork = dueAt <= survey.at + LINGER_MS && (await this.#attendance.takeTurn(survey));
    const { promisedAt } = this.#attendance;
    if (promisedAt <= survey.at) return false;
    const until = staysForWork ? dueAt : promisedAt;
    await sleep(Math.max(Math.min(until, survey.at + 2 * PASS_GAP_MS), survey.at + PASS_GAP_MS) - Date.now());
    return true;
  }

  /** Out of budget. If this worker has a slow request to wait for, the next is woken first. */
  async #handOn(): Promise<number | undefined> {
    await this.#attendance.withdraw().catch((error) => logFault('handing on', error));
    await this.#gather(GATHER_MS, () => this.#dispatcher.rowsInFlight === 0);
    // Not for jobs: nothing caps those across workers, so two wake-ups would double the workers each time.
    if (this.#dispatcher.rowsInFlight > 0) await tryPush({});
    await this.#windDown();
    // That worker may have left before these results, which can free or schedule more work.
    return (await tryPush({})) ? undefined : 1;
  }

  /** Sees what is under way to its end, writing results as they come. */
  async #windDown(): Promise<void> {
    for (let isLast = false; !isLast; ) {
      isLast = this.#inFlight === 0;
      await this.#dispatcher.settle().catch((error) => logFault('writing results', error));
      await this.#gather(SECOND, () => this.#inFlight === 0);
    }
  }
}
