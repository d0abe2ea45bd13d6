import type { Endpoint } from './endpoint';
import type { JobKind } from './job';
import type { MessageHead } from './message';

/**
 * Sees messages before they are marked as routed, with the endpoints of their applications. It may see a message
 * twice, and it holds up every delivery while it runs, so it should do little more than ask for a job.
 * True when it may have done so.
 */
export type MessageObserver = (messages: MessageHead[], endpoints: Endpoint[]) => Promise<boolean>;

/** Account ids that a feature stores outside messages. Each call makes a few bounded statements. */
export interface PersonalData {
  /** The distinct ids after the given one, in ascending order. */
  accountIds(after: string, limit: number): Promise<string[]>;
  /** Erases some of what is held on a closed account. True while more is left. */
  erase(accountId: string): Promise<boolean>;
}

/** What a part of the app has done in the background. The entry points gather these, so the pipeline imports no feature. */
export interface Feature {
  // biome-ignore lint/suspicious/noExplicitAny: each kind has its own input and progress
  jobs?: JobKind<any, any>[];
  observer?: MessageObserver;
  /** Called daily, to delete a bounded batch of what is older than the retention time. True while more is left. */
  purge?: (before: number) => Promise<boolean>;
  personalData?: PersonalData;
}
