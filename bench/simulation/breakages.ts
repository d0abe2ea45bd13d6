// Faults that go on for a while at one step, where those of `Mischief` strike single calls.
import type { Fault, PlatformCall } from '../../sandbox/forge/faults';
import type { Breakage } from './scenario';

/** The issue whose events `one issue` strikes. Its id is 10000. */
export const STRUCK_ISSUE = 0;

const isSql = ({ kind, body }: PlatformCall, ...words: string[]): boolean =>
  kind === 'sql' && words.every((word) => body.includes(word));
const ROUTING = 'insert ignore into `deliveries`';

const AIMS: Record<Breakage['part'], (call: PlatformCall, soundId: string) => boolean> = {
  routing: (call) => isSql(call, ROUTING),
  "one issue's routing": (call) =>
    isSql(call, ROUTING, '"issue.created","10000"') || isSql(call, ROUTING, '"issue.updated","10000"'),
  jira: ({ kind }) => kind === 'jira',
  coalescing: (call) => isSql(call, 'select distinct endpoint_id, subject'),
  ordering: (call) => isSql(call, 'hasFailed'),
  claiming: (call) => isSql(call, 'update `deliveries`', '"sending"'),
  preparing: (call) => isSql(call, 'update `deliveries`', '`body` = '),
  secrets: ({ path, body }, soundId) => path.includes('/secret/get') && !body.includes(soundId),
  editing: (call) => isSql(call, 'update `endpoints`', '`settings` = '),
  results: (call) => isSql(call, 'insert ignore into `attempts`'),
};

/** Those that hold up every endpoint, the sound one too. */
export const STOPS_ALL: Breakage['part'][] = ['routing', 'claiming', 'results'];
/** Those that strike single items, which a lasting fault can therefore end. */
export const ENDS_ITEMS: Breakage['part'][] = ['routing', "one issue's routing", 'preparing', 'secrets'];

/** But for edits, it strikes only the workers, so that what the app shows can still be read. Jira's refusals are never lasting here. */
export function breakageFault({ part, isLasting }: Breakage, call: PlatformCall, soundId: string): Fault | undefined {
  const isWorker = ['consumer', 'sweeper'].includes(call.invocation.functionKey);
  if (isWorker === (part === 'editing') || !AIMS[part](call, soundId)) return undefined;
  if (!isLasting || call.kind === 'jira') return { fail: 'before', status: 503 };
  return call.kind === 'sql' ? { fail: 'before', errno: 1406 } : { fail: 'before', status: 400 };
}
