import type { Job } from '../../model/job';
import type { SetAside } from '../../platform/set-aside';
import type { ReplayCriteria } from '../../store/log/replay-matches';
import type { Cursor, Picked } from './pick';

export interface ReplayOrder {
  appId: string;
  /** Null for all of the application's endpoints. */
  endpointId: string | null;
  endpointIds: string[];
  criteria: ReplayCriteria;
  currentTransform: boolean;
}

export interface ReplayProgress {
  /** Null when there were too many to count. */
  total: number | null;
  sent: number;
  /** How many endpoints were disabled or deleted before they had everything. */
  endpointsStopped: number;
  /** The endpoints that have more to come, in the order of their turns. */
  cursors: Record<string, Cursor>;
  /** Stored before it is acted on, so that a step that is repeated sends and counts the same deliveries. */
  picked: Batch | null;
  pickedAt: number;
  /** By endpoint id, its lasting faults in a row. */
  faults?: Record<string, number>;
  setAside?: SetAside;
}

export interface Batch extends Picked {
  endpointId: string;
  /** After a lasting fault, how many a step takes. It is halved until the faulty one is alone. */
  most?: number;
  setAsideInARow?: number;
}

export type ReplayJob = Job<ReplayOrder, ReplayProgress>;
