import type { Endpoint } from '../model/endpoint';
import type { JobKind } from '../model/job';
import type { MessageHead } from '../model/message';

/**
 * Sees messages before they are marked as routed, with the endpoints of their applications. It may see a message
 * twice, and it holds up every delivery while it runs, so it should do little more than ask for a job.
 */
export type MessageObserver = (messages: MessageHead[], endpoints: Endpoint[]) => Promise<void>;

/** What the rest of the app has the worker do. The entry points supply it, so that the pipeline imports no feature. */
export interface Features {
  // biome-ignore lint/suspicious/noExplicitAny: each kind has its own input and progress
  jobs: JobKind<any, any>[];
  observers: MessageObserver[];
}
