// A plan holds what the names in a query meant when it was made. It is made again when that may have changed.
import { learnPlans, PLANS_AT_ONCE } from '../../endpoints/jql/learn';
import { isSameText } from '../../endpoints/jql/resolve';
import type { Endpoint } from '../../model/endpoint';
import type { MessageObserver } from '../../model/feature';
import type { JobKind } from '../../model/job';
import { testsOf } from '../../model/jql-plan';
import { JIRA_APP_ID, type MessageHead } from '../../model/message';
import { chunk } from '../../platform/collections';
import { derivedId } from '../../platform/ids';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { wakeWorker } from '../../platform/queue';
import { DAY } from '../../platform/time';
import { selectEndpointsById, selectEndpointsWith } from '../../store/endpoints';
import { insertJobs } from '../../store/jobs';

export const replanJob: JobKind<string[]> = {
  name: 'endpoints.replan',
  async step({ input: endpointIds }) {
    const endpoints = (await selectEndpointsById(endpointIds)).filter(({ status }) => status !== 'deleted');
    await respectingRetryAfter(() => learnPlans(endpoints));
    return {};
  },
};

/** Once for each occasion. True when there is something to do. */
async function requestReplanning(endpoints: Endpoint[], occasion: unknown): Promise<boolean> {
  const ids = endpoints.flatMap(({ id, appId }) => (appId === JIRA_APP_ID ? id : []));
  const jobs = chunk(ids, { rows: PLANS_AT_ONCE }).map((input) => ({
    id: derivedId('replan', occasion, input),
    input,
  }));
  await insertJobs(replanJob, jobs);
  return jobs.length > 0;
}

function mayConcern({ jqlPlan }: Endpoint, { projectId, projectKey }: MessageHead): boolean {
  if (jqlPlan === undefined || jqlPlan === 'refused') return jqlPlan === 'refused';
  return testsOf(jqlPlan)
    .flatMap(({ field, values }) => (field === 'project' ? values : []))
    .some(({ text, ids, isName }) => isName || !ids[0] || ids[0] === projectId || isSameText(text, projectKey ?? ''));
}

export const replanAfterProjectChanges: MessageObserver = async (messages, endpoints) => {
  const changes = messages.filter(({ source, type }) => source === 'jira' && type.startsWith('project.'));
  const concerned = endpoints.filter((endpoint) => changes.some((change) => mayConcern(endpoint, change)));
  return requestReplanning(
    concerned,
    changes.map(({ id }) => id),
  );
};

/** Jira has no event for a status or an issue type that is renamed or removed. */
export async function replanDaily(): Promise<void> {
  if (await requestReplanning(await selectEndpointsWith('"jqlPlan":'), Math.floor(Date.now() / DAY)))
    await wakeWorker();
}
