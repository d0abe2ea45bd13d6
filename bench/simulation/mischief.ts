import type { Fault, PlatformCall } from '../../sandbox/forge/faults';
import type { Invocation } from '../../sandbox/forge/invocation';
import { queueLateness } from '../queue-lateness';
import { breakageFault } from './breakages';
import type { Breakage, Temper } from './scenario';

/** Longer than any lease, so that the stalled worker wakes to find its deliveries taken. */
const STALL_MS = 100_000;
const FLAP_MS = 40_000;

const ANY_CALL: Fault[] = [{ kill: 'before' }, { kill: 'after' }, { fail: 'before' }, { fail: 'after' }];
const THROTTLED: Fault = { fail: 'before', status: 429 };
const WRITE_CONFLICT: Fault = { fail: 'before', errno: 9007 };
const UNANSWERED: Fault = { fail: 'before', status: 0 };
/** The first makes the app's own code throw. The second is a value that the database refuses. */
const LASTING: Fault[] = [{ garble: true }, { fail: 'before', errno: 1406 }];
const WRITE = /"query":"\s*(insert|update|delete)/i;

export type Answer = 200 | 500 | 'reset';

/** Decides what goes wrong, and remembers whom it struck. */
export class Mischief {
  /** Faults at random end first. Breakages and a dead receiver go on until it is over. */
  isRandom = true;
  isOver = false;
  faults = 0;
  queueIsLateUntil = 0;
  /** The calls that breakages have struck. */
  broken = 0;
  readonly breakages = new Map<Breakage, { until: number }>();
  readonly #disturbed = new WeakSet<Invocation>();

  constructor(
    private readonly random: () => number,
    private readonly rate: number,
  ) {}

  hasDisturbed(invocation: Invocation): boolean {
    return this.#disturbed.has(invocation);
  }

  /** `soundId` is the endpoint whose secrets stay readable. */
  breakageFault(call: PlatformCall, soundId: string): Fault | undefined {
    for (const [breakage, { until }] of this.isOver ? [] : this.breakages) {
      const fault = call.invocation.clock.now() < until && breakageFault(breakage, call, soundId);
      if (!fault) continue;
      this.broken += 1;
      return this.#strike(call.invocation, fault);
    }
    return undefined;
  }

  platformFault({ kind, invocation, body, index }: PlatformCall): Fault | undefined {
    // A worker is most exposed while it writes results, so that is struck more often.
    const isWritingResults = kind === 'sql' && body.includes('`attempts`');
    // One in a burst makes a thousand requests, and at the full rate would never live through a backlog.
    const isOneOfMany = kind === 'http' && index > 30;
    if (!this.#chance(this.rate * (isWritingResults ? 4 : isOneOfMany ? 0.02 : 1))) return undefined;
    const stalls: Fault[] =
      invocation.timeoutSeconds > 60 ? [{ delayBeforeMs: STALL_MS }, { delayAfterMs: STALL_MS }] : [];
    const lateCommits = [{ commitAfterMs: 50 }, { commitAfterMs: 9000 }];
    const ofSql = kind === 'sql' ? [...lateCommits, ...LASTING, ...(WRITE.test(body) ? [WRITE_CONFLICT] : [])] : [];
    return this.#strike(
      invocation,
      this.#pick(kind === 'http' ? ANY_CALL : [...ANY_CALL, THROTTLED, UNANSWERED, ...stalls, ...ofSql]),
    );
  }

  /** A hanging receiver takes the request and never answers. */
  receiverFault(temper: Temper, invocation: Invocation): Fault | undefined {
    return temper === 'hanging' && this.#chance(0.3) ? this.#strike(invocation, { delayAfterMs: 60_000 }) : undefined;
  }

  answer(temper: Temper, now: number): Answer {
    if (temper === 'dead') return this.isOver ? 200 : 500;
    if (temper === 'resetting' && this.#chance(0.3)) return 'reset';
    return temper === 'flapping' && Math.floor(now / FLAP_MS) % 2 === 0 && this.#chance(0.9) ? 500 : 200;
  }

  /** The delay of each copy of an event: usually one on time, else late or twice. Only a wake-up may be lost. */
  copies(mayBeLost: boolean): number[] {
    if (!this.#chance(this.rate * 4)) return [0];
    this.faults += 1;
    const late = Math.floor(this.random() * 180_000);
    return this.#pick([[late], [0, 0], [0, late], [300], ...(mayBeLost ? [[], []] : [])]);
  }

  /** How late a queue event or a retry arrives. */
  lateness(dueAt: number): number {
    if (this.isOver || dueAt >= this.queueIsLateUntil) return 0;
    this.faults += 1;
    return queueLateness(this.random);
  }

  #strike(invocation: Invocation, fault: Fault): Fault {
    this.faults += 1;
    this.#disturbed.add(invocation);
    return fault;
  }

  #chance(share: number): boolean {
    return this.isRandom && this.random() < share;
  }

  #pick<T>(choices: T[]): T {
    return choices[Math.floor(this.random() * choices.length)] as T;
  }
}
