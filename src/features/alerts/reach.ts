// Whether alert mail would arrive. What was last found is kept, so that the overview need not search Jira for it.
import type { JobKind } from '../../model/job';
import { isPassing } from '../../platform/faults';
import { derivedId } from '../../platform/ids';
import { JiraError } from '../../platform/jira';
import { withKvs } from '../../platform/kvs';
import { wakeWorker } from '../../platform/queue';
import { DAY, HOUR } from '../../platform/time';
import { insertJobs } from '../../store/jobs';
import { IssueFinder } from './issue-finder';
import { lastRefusal } from './mail';
import { findRecipients } from './recipients';

const KEY = 'alert-mail-reach';
/** A warning is looked at again sooner, since someone may have mended its cause. */
const FRESH_MS = { reached: DAY, unreached: HOUR };
/** Each costs a point, beside two for the search. */
const MOST_AT_A_GLANCE = 2;

interface Reach {
  at: number;
  /** By a hash of the account id. */
  seesAnIssue: Record<string, boolean>;
}

export interface MailStatus {
  recipients: string[];
  withoutIssue: string[];
  refusal: string | null;
}

const hashOf = (accountId: string): string => derivedId('reach', accountId);
const readReach = async (): Promise<Reach> =>
  (await withKvs((store) => store.get<Reach>(KEY))) ?? { at: 0, seesAnIssue: {} };

async function storeReach(recipients: string[], sees: boolean[]): Promise<Reach> {
  const seesAnIssue = Object.fromEntries(recipients.map((id, index) => [hashOf(id), sees[index] === true]));
  const reach = { at: Date.now(), seesAnIssue };
  await withKvs((store) => store.set(KEY, reach));
  return reach;
}

async function lookClosely(recipients: string[]): Promise<Reach> {
  const finder = new IssueFinder();
  return storeReach(recipients, (await Promise.all(recipients.map((id) => finder.issueFor(id)))).map(Boolean));
}

export const reachJob: JobKind<object, never> = {
  name: 'alerts.reach',
  jiraUse: 'alerts',
  async step() {
    await lookClosely((await findRecipients()).ofSite);
    return {};
  },
};

/** Spends at most four points. What those cannot settle is left to a job, at most once an hour. */
async function glance(recipients: string[]): Promise<Reach> {
  const known = await readReach();
  const verdicts = recipients.map((id) => known.seesAnIssue[hashOf(id)]);
  const freshMs = verdicts.includes(false) ? FRESH_MS.unreached : FRESH_MS.reached;
  if (verdicts.length === 0 || (!verdicts.includes(undefined) && Date.now() - known.at < freshMs)) return known;
  const finder = new IssueFinder();
  // Not stored, so that the warning goes as soon as a new site has its first issue.
  if (!(await finder.hasAnyIssue()))
    return { at: Date.now(), seesAnIssue: Object.fromEntries(recipients.map((id) => [hashOf(id), false])) };
  if (recipients.length <= MOST_AT_A_GLANCE) {
    const sees = await Promise.all(recipients.map((id) => finder.seesNewest(id)));
    if (!sees.includes(false)) return storeReach(recipients, sees);
  }
  await insertJobs(reachJob, [{ id: derivedId('alerts_reach', Math.floor(Date.now() / HOUR), recipients), input: {} }]);
  await wakeWorker();
  return known;
}

/** While Jira gives no answer, what was last found stands. */
async function statusBy(look: (recipients: string[]) => Promise<Reach>): Promise<MailStatus> {
  const { ofSite: recipients } = await findRecipients();
  const { seesAnIssue } = await look(recipients).catch((error) =>
    error instanceof JiraError && isPassing(error) ? readReach() : Promise.reject(error),
  );
  const withoutIssue = recipients.filter((id) => seesAnIssue[hashOf(id)] === false);
  return { recipients, withoutIssue, refusal: await lastRefusal() };
}

export const checkMailStatus = (): Promise<MailStatus> => statusBy(lookClosely);

/** For the overview, which must load whatever Jira says to the search. */
export const glanceAtMailStatus = (): Promise<MailStatus> =>
  statusBy((recipients) =>
    glance(recipients).catch((error) => (error instanceof JiraError ? readReach() : Promise.reject(error))),
  );
