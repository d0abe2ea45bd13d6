import { isAlert } from '../../delivery/settle/alerts';
import type { Watcher } from '../../endpoints/finish-edit';
import type { EndpointBrief } from '../../model/endpoint';
import type { MessageObserver } from '../../model/feature';
import type { JobKind, JobStep } from '../../model/job';
import { JIRA_APP_ID } from '../../model/message';
import { unique } from '../../platform/collections';
import { HOUR, SECOND } from '../../platform/time';
import { selectAllBriefs } from '../../store/endpoint-briefs';
import { requestJobRun } from '../../store/jobs';
import { selectLastAttempt, selectMessagePage } from '../../store/log/log';
import { insertNotice, NOTICE_JOB, type Notice } from '../../store/notices';
import { MOST_ALERT_RECIPIENTS } from '../../store/settings';
import { sendLetters } from './mail';
import { alertOf, type News, needsWatching, newsOf, stillTold } from './news';
import { findRecipients } from './recipients';
import type { Alert, Told, Watch } from './types';

/** An event is stored just before the health that it tells of. The wait also gathers what fails together into one mail. */
const GATHER_MS = 15 * SECOND;
/** Each costs a statement. */
const MOST_CAUSES = 5;
/** A look reads this far back in the log, and this many of its alerts. Each endpoint raises one an hour. */
const LOSSES = { ms: 6 * HOUR, rows: 250 };
/** An alert is dated a moment before it is stored. */
const OVERLAP_MS = 5 * SECOND;

const NOTICES: Record<Notice, Alert> = {
  approval: {
    headline: 'An action waits for approval',
    detail: 'An outside system has asked for a change in Jira. It is rejected unless an admin approves it in time.',
    path: '/inbound/actions',
    linkLabel: 'Approve or reject it',
  },
  schedule: {
    headline: 'A schedule has failed',
    detail: 'It could not make its digest, and will try again at its next time. The list of schedules shows why.',
    path: '/schedules',
    linkLabel: 'Open the schedules',
  },
  storage: {
    headline: 'Storage is running low',
    detail: 'The oldest deliveries are being removed from the log early. Keep it for fewer days, or send what waits.',
    path: '/',
    linkLabel: 'Open the overview',
  },
  faults: {
    headline: 'A fault is holding up work',
    detail:
      'Some events or background work have kept failing inside Hookline, Forge or Jira. Nothing is lost. The overview shows the cause for as long as it lasts, and can run again what was given up.',
    path: '/',
    linkLabel: 'Open the overview',
  },
  catchUp: {
    headline: 'Catching up is behind',
    detail: 'Hookline has not finished a check for lost events in over six hours. Other events are sent as usual.',
    path: '/settings/catching-up',
    linkLabel: 'See why',
  },
};

/** Costs nothing unless an alert is among the messages. */
export const observeAlerts: MessageObserver = async (messages) => {
  const own = messages.filter(({ source }) => source === 'hookline');
  const storage = own.find(({ type }) => type === 'storage.threshold_exceeded');
  const concernsEndpoint = own.some(({ type }) => isAlert(type));
  if (storage) await insertNotice('storage', storage.occurredAt);
  if (concernsEndpoint) await lookSoon();
  return concernsEndpoint || storage !== undefined;
};

/** An edit can end an outage, and then no event says so. */
export const lookAfterEdit: Watcher = {
  name: 'alerts',
  isConcerned: (_after, before) => Boolean(before?.health?.alerted) || before?.status === 'disabled',
  run: lookSoon,
};

function lookSoon(): Promise<void> {
  return requestJobRun(watchJob, { id: 'alerts_watch', input: {}, dueAt: Date.now() + GATHER_MS });
}

/** Mails the difference between how the endpoints stand and what was last told, so a lost or repeated event does no harm. */
export const watchJob: JobKind<object, Watch> = {
  name: 'alerts.watch',
  jiraUse: 'alerts',
  isStanding: true,
  step: ({ progress }) => watch(progress ?? { told: {}, lookAt: Infinity }),
};

async function watch(last: Watch): Promise<JobStep<Watch>> {
  const now = Date.now();
  const endpoints = await selectAllBriefs();
  const losers = await endpointsWithLosses(Math.max(last.seenUntil ?? 0, now - LOSSES.ms));
  const standing = (endpoint: EndpointBrief): Told | undefined => stillTold(endpoint, last.told[endpoint.id], now);
  const news = endpoints.flatMap((each) => newsOf(each, standing(each), losers.has(each.id), now) ?? []);
  const mailed = news.length > 0 ? await mailNews(news, last) : [];
  const told: Watch['told'] = {};
  for (const each of endpoints) {
    const latest = (mailed.find(({ endpoint }) => endpoint === each) ?? { told: standing(each) }).told;
    if (latest) told[each.id] = latest;
  }
  const progress = { told, seenUntil: now - OVERLAP_MS, lookAt: now + HOUR };
  // An endpoint raises one event of a type in an hour, so a look that an event asked for is followed by another.
  const looksAgain =
    now < last.lookAt || news.length > 0 || Object.values(told).some((each) => needsWatching(each, now));
  return looksAgain
    ? { progress, nextAt: progress.lookAt }
    : { progress: { ...progress, lookAt: Number.MAX_SAFE_INTEGER } };
}

/** An alert is kept from the endpoint that it is about, and so names it without its payload being read. */
async function endpointsWithLosses(after: number): Promise<Set<string | null>> {
  const filter = { types: ['delivery.exhausted'], after };
  const { rows } = await selectMessagePage(JIRA_APP_ID, filter, { limit: LOSSES.rows });
  return new Set(rows.map(({ exceptEndpointId }) => exceptEndpointId));
}

/** The cause of a failure that made no request is left to the page, since an expression's error can quote an issue. */
async function causeToMail(endpointId: string): Promise<string | undefined> {
  const last = await selectLastAttempt(endpointId);
  return (last?.request && last.cause) || undefined;
}

/** Gives the news that reached someone. The rest is tried again at the next look. */
async function mailNews(news: News[], last: Watch): Promise<News[]> {
  const recipients = await findRecipients();
  const causes = new Map<News, string | undefined>();
  for (const each of news.filter(({ told }) => told?.kind === 'failing').slice(0, MOST_CAUSES))
    causes.set(each, await causeToMail(each.endpoint.id));
  const isFor = (accountId: string, { endpoint }: News): boolean => recipients.of(endpoint.id).includes(accountId);
  const accountIds = unique(news.flatMap(({ endpoint }) => recipients.of(endpoint.id)));
  const reached = await sendLetters(
    accountIds.slice(0, MOST_ALERT_RECIPIENTS).map((accountId) => {
      const own = news.filter((each) => isFor(accountId, each));
      return {
        accountId,
        alerts: own.map((each) => alertOf(each, causes.get(each))),
        identity: own.map(({ endpoint: { id }, told }) => [
          id,
          told?.kind,
          told?.kind === 'missing' ? last.seenUntil : told?.since,
          last.told[id]?.at,
        ]),
      };
    }),
  );
  return news.filter((each) => reached.some((accountId) => isFor(accountId, each)));
}

export const noticeJob: JobKind<Notice, never> = {
  name: NOTICE_JOB,
  jiraUse: 'alerts',
  async step({ id, input }) {
    const { ofSite } = await findRecipients();
    const letters = ofSite.map((accountId) => ({ accountId, alerts: [NOTICES[input]], identity: id }));
    await sendLetters(letters);
    return {};
  },
};
