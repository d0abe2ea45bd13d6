import { route } from '@forge/api';
import { z } from 'zod';
import { runningLimit, startTask, type Task, type TaskKind } from '../../admin/tasks';
import { mayAskJira } from '../../delivery/jira/enrich';
import { requireEnabled } from '../../delivery/route/resend';
import type { Endpoint } from '../../model/endpoint';
import type { Job } from '../../model/job';
import { callJira, JiraError } from '../../platform/jira';
import { MAX_JQL_LENGTH, validateJql } from '../../platform/jql';
import { withoutOrderBy } from '../../platform/jql-match';
import { jqlWarnings } from '../../platform/jql-quotes';
import { invalidFields, Refusal } from '../../platform/refusal';
import { setAsideSchema } from '../../platform/set-aside';
import { type SyncOrder, type SyncProgress, syncJob } from './jobs';

const MOST_RUNNING = 10;
const MOST_PROJECTS = 100;

const projectKey = z.string().regex(/^\w{1,32}$/, "Give a project's key, such as DEMO.");

export const syncInput = z.strictObject({
  jql: z.string().trim().min(1).max(MAX_JQL_LENGTH).nullish(),
  projects: z.array(projectKey).min(1).max(MOST_PROJECTS).nullish().describe('Keys, in place of `jql`.'),
});

type SyncInput = z.output<typeof syncInput>;

export const countSchema = z.object({ count: z.int().nullable().describe("Jira's estimate; null if it gave none.") });

const dataSchema = z.object({
  appId: z.string(),
  endpointId: z.string(),
  jql: z.string(),
  total: countSchema.shape.count,
  messagesSent: z.int().describe('Issues handed to the endpoint so far.'),
  isRechecking: z.boolean().describe('All are sent, but for any that were too new for the search to show.'),
  error: z.string().nullable().describe('Why it is waiting, or has failed.'),
  setAside: setAsideSchema.nullable().describe('Issues that could not be sent, by key. Another sync tries them again.'),
});

type SyncData = z.output<typeof dataSchema>;

export const SYNC_TASKS: TaskKind<SyncData> = {
  names: [syncJob.name],
  data: dataSchema,
  dataOf(job) {
    const { input, progress, status, error } = job as Job<SyncOrder, SyncProgress>;
    const { sent = 0, isRechecking = false, problem = null } = (progress ?? {}) as Partial<SyncProgress>;
    const isRunning = status === 'running';
    return {
      ...input,
      messagesSent: sent,
      isRechecking: isRunning && isRechecking,
      error: status === 'canceled' ? null : (error ?? (isRunning ? problem : null)),
      setAside: progress?.setAside ?? null,
    };
  },
};

async function queryOf(endpoint: Endpoint, { jql, projects }: SyncInput): Promise<string> {
  if (!mayAskJira(endpoint)) throw new Refusal('invalid', 'Only endpoints of the application "jira" can get issues.');
  if (!jql === !projects) throw invalidFields({ path: ['jql'], message: 'Give either a JQL query or projects.' });
  if (jql && jqlWarnings(jql).length > 0)
    throw invalidFields({ path: ['jql'], message: 'The JQL has a curly quote. Type a straight " in its place.' });
  const query = jql ?? `project in (${projects?.map((key) => `"${key}"`).join(', ')})`;
  if (!(await validateJql(query, [jql ? 'jql' : 'projects'])).isBounded)
    throw invalidFields({ path: ['jql'], message: 'The query needs a condition, such as project = DEMO.' });
  return query;
}

async function estimate(query: string): Promise<number | null> {
  try {
    const body = { jql: withoutOrderBy(query) };
    return (await callJira<{ count: number }>(route`/rest/api/3/search/approximate-count`, { body })).count;
  } catch (error) {
    if (error instanceof JiraError) return null;
    throw error;
  }
}

export async function countSync(endpoint: Endpoint, input: SyncInput): Promise<z.output<typeof countSchema>> {
  return { count: await estimate(await queryOf(endpoint, input)) };
}

export async function startSync(endpoint: Endpoint, input: SyncInput): Promise<Task<SyncData>> {
  requireEnabled(endpoint);
  const jql = await queryOf(endpoint, input);
  const order = { appId: endpoint.appId, endpointId: endpoint.id, jql, total: await estimate(jql) };
  return startTask(SYNC_TASKS, syncJob, order, runningLimit(SYNC_TASKS, 'syncs', MOST_RUNNING));
}
