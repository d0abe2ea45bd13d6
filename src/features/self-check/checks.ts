import type { Check } from './check';
import { JIRA_CHECKS } from './jira-checks';
import { LOG_CHECKS } from './log-checks';
import { NETWORK_CHECKS } from './network-checks';
import { PLATFORM_CHECKS } from './platform-checks';
import { EVENT_CHECK, QUEUE_CHECKS } from './queue-checks';
import { SQL_CHECKS } from './sql-checks';
import { MAKE_TABLES, REMOVE_TABLES } from './table-checks';
import { WORKER_CHECKS } from './worker-checks';

/** In the order in which they run. A new check needs only a line here, before the last, which ends the run. */
export const CHECKS: Check[] = [
  MAKE_TABLES,
  // While the tables are still empty, since its passes take up whatever is due in them.
  EVENT_CHECK,
  ...WORKER_CHECKS,
  ...LOG_CHECKS,
  ...SQL_CHECKS,
  ...QUEUE_CHECKS,
  ...PLATFORM_CHECKS,
  ...JIRA_CHECKS,
  ...NETWORK_CHECKS,
  REMOVE_TABLES,
];

/** What no check can try, and why. */
export const BEYOND_TRIAL = [
  "How far Jira's search lags, how long a rich text may be, and which of two merged versions an event names first: each needs a change to your Jira data.",
  'What live Jira events hold, and whether one that comes twice is the same: only Jira can raise them.',
  'How Forge refuses a spent quota of queue events, calls or query time: spending one would hold up your deliveries.',
  'How statements fare on a full log, and whether the database follows the hints that it accepts: the scratch tables hold a few thousand rows.',
];
