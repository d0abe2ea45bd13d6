import type { ScanCursor } from '../../platform/jira-scan';
import type { JsonObject } from '../../platform/json';
import type { SetAside } from '../../platform/set-aside';

/** Both ends count. */
export interface Period {
  since: number;
  until: number;
}

/** Something that Jira says has happened to an issue, and that Forge should have reported. */
export interface Occurrence {
  /** The id of its message, should it have to be recovered. */
  id: string;
  type: 'issue.created' | 'issue.updated' | 'issue.assigned' | 'comment.created' | 'comment.updated';
  at: number;
  issue: IssueNames;
  /** As in Forge's event. */
  data: JsonObject;
}

export interface IssueNames {
  id: string;
  projectId: string | undefined;
  /** The present key, and then those from which it has been moved. */
  keys: [string, ...string[]];
}

export interface Found {
  messageId: string;
  type: string;
  issueKey: string;
  at: number;
}

export interface IssueFault {
  id: string;
  key: string;
  error: unknown;
  /** The issue is to blame, and not an outage or a neighbour. */
  isOwn: boolean;
}

/** The search under way, and how the issues of its present page stand. */
export interface Pass extends Period {
  cursor: ScanCursor;
  doneIds: string[];
  /** By issue id, how many faults of its own it has had. */
  issueFaults?: Record<string, number>;
}

export interface CheckProgress {
  /** Nothing earlier is checked. It moves on with the start of the log. */
  since: number;
  checkedUntil: number | null;
  pass: Pass | null;
  eventsChecked: number;
  eventsFound: number;
  /** The newest first. */
  lastFound: Found[];
  /** When the figures were last added to. */
  countedAt: number;
  faults: number;
  /** Why it is waiting. */
  problem: string | null;
  /** With the period in which they are unchecked. */
  setAside?: SetAside & Period;
}
