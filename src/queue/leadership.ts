// A pass for each event of a burst would use up Forge's statements, so one worker leads and the others only store.
import { newToken } from '../platform/ids';
import { SECOND } from '../platform/time';
import type { Role } from './next-move';
import {
  NO_SHARED_STATE,
  type Responsive,
  readSharedState,
  standForElection,
  takeStandbySeat,
  writeSharedState,
} from './shared-state';
import { FLOOD_ARRIVALS, type Snapshot } from './sql/snapshot';

/** Arrivals in half a second. */
const BURST = { begins: 5, goesOn: 2 };
/** It is renewed at half time, and only between passes. So its other half must outlast a pass of 20 to 30 calls. */
export const LEAD = { leastMs: 3 * SECOND, mostMs: 20 * SECOND, calls: 60 };

export class Leadership {
  role: Role = 'alone';
  shared = NO_SHARED_STATE;
  readonly #token = newToken();
  #isRenewing = false;
  #leadMs = LEAD.leastMs;

  /** Before a snapshot. False when the work is another's, and there is no need for one. */
  async check(): Promise<boolean> {
    this.#isRenewing = this.role !== 'leader' || this.shared.leadsUntil < Date.now() + this.#leadMs / 2;
    if (!this.#isRenewing) return true;
    this.shared = await readSharedState();
    if (this.shared.leadsUntil > Date.now() && this.shared.leader !== this.#token) this.role = 'follower';
    // A flood leaves no room for a snapshot by each worker that will lose the election.
    else if (this.role !== 'leader') this.role = this.shared.isFlooded ? await standForElection(this.shared) : 'alone';
    return this.role === 'leader' || this.role === 'alone';
  }

  /** After a snapshot. True when it has resigned: it must then look again, for what its last followers stored. */
  async update({ arrivals, backlogs, callMs }: Snapshot): Promise<boolean> {
    this.#leadMs = Math.min(LEAD.mostMs, Math.max(LEAD.leastMs, LEAD.calls * callMs));
    const { role, shared } = this;
    const isFlooded = arrivals.lastMinute >= FLOOD_ARRIVALS;
    const isBurst = isFlooded || arrivals.lastHalfSecond >= (role === 'leader' ? BURST.goesOn : BURST.begins);
    this.shared = { ...shared, backlogs, isFlooded };
    if (!isBurst && role === 'leader') return this.resign();
    if (isBurst && role === 'alone') this.role = await standForElection(shared);
    const hasNews =
      isFlooded !== shared.isFlooded || String(backlogs.toSorted()) !== String(shared.backlogs.toSorted());
    if (this.role === 'leader' && (hasNews || this.#isRenewing)) await this.#publish(Date.now() + this.#leadMs);
    else if (this.role === 'alone' && hasNews) await this.#publish(0);
    return false;
  }

  /** What the last leader has just seen. */
  get responsive(): Responsive {
    const { until = 0, versions = {} } = this.shared.responsive ?? {};
    return until > Date.now() ? versions : {};
  }

  async resign(responsive: Responsive = {}): Promise<boolean> {
    if (this.role !== 'leader') return false;
    this.shared = { ...this.shared, responsive: { until: Date.now() + this.#leadMs, versions: responsive } };
    this.role = 'alone';
    await this.#publish(0);
    return true;
  }

  /** In a flood the queue may refuse the leader's wake-up, so a few followers stay to take over. */
  async mayStandBy(): Promise<boolean> {
    return this.role === 'follower' && this.shared.isFlooded && takeStandbySeat();
  }

  #publish(leadsUntil: number): Promise<void> {
    this.shared = { ...this.shared, leader: this.#token, leadsUntil };
    return writeSharedState(this.shared);
  }
}
