// Jobs that a person starts, follows and cancels. Svix calls them background tasks.

import { z } from 'zod';
import { fromItem, keyByCreation } from '../api/item-iterator';
import type { Job, JobKind } from '../model/job';
import { randomId } from '../platform/ids';
import { wakeWorker } from '../platform/queue';
import { Refusal } from '../platform/refusal';
import { isoTime } from '../platform/time';
import { type Limit, withinLimit } from '../store/claims';
import type { Page, PageRequest } from '../store/driver/paging';
import { cancelJobs, insertJobs } from '../store/jobs';
import { countTasks, selectTaskPage } from './sql';

export interface TaskKind<Data = unknown> {
  /** Of its kinds of job. */
  names: readonly string[];
  data: z.ZodType<Data>;
  dataOf(job: Job): Data;
}

/** Only the tasks of this application or endpoint; with neither, all. */
export interface TaskScope {
  appId?: string;
  endpointId?: string;
}

const statusSchema = z.enum(['running', 'finished', 'failed', 'canceled']);

export const taskFilterInput = z.object({ status: statusSchema.optional(), task: z.string().max(64).optional() });

export interface Task<Data> {
  id: string;
  status: z.output<typeof statusSchema>;
  task: string;
  data: Data;
  createdAt: string;
  updatedAt: string;
}

export function taskSchemaOf<Data>({ names, data }: TaskKind<Data>): z.ZodType<Task<Data>> {
  const time = z.iso.datetime();
  return z.object({
    id: z.string(),
    status: statusSchema,
    task: z.enum(names),
    data,
    createdAt: time,
    updatedAt: time,
  });
}

/** Several kinds as one, for the lists that hold them all. */
export function anyTaskOf(kinds: TaskKind[]): TaskKind {
  return {
    names: kinds.flatMap(({ names }) => names),
    data: z.union(kinds.map(({ data }) => data)),
    dataOf: (job) => kinds.find(({ names }) => names.includes(job.kind))?.dataOf(job),
  };
}

function toTask<Data>(kind: TaskKind<Data>, job: Job): Task<Data> {
  const { id, status, createdAt, updatedAt } = job;
  return {
    id,
    status,
    task: job.kind,
    data: kind.dataOf(job),
    createdAt: isoTime(createdAt),
    updatedAt: isoTime(updatedAt),
  };
}

/** `name` is what the tasks are called, in the plural. */
export function runningLimit({ names }: Pick<TaskKind, 'names'>, name: string, most: number): Limit {
  const message = `${most} ${name} are running. Wait for one to end, or cancel one.`;
  return { name, most, count: () => countTasks({ kinds: names, status: 'running' }), message };
}

export async function startTask<Data, Input, Progress>(
  kind: TaskKind<Data>,
  jobKind: JobKind<Input, Progress>,
  input: Input,
  limit: Limit,
): Promise<Task<Data>> {
  const id = randomId('qtask');
  await withinLimit(limit, () => insertJobs(jobKind, [{ id, input }]));
  await wakeWorker();
  const times = { createdAt: Date.now(), updatedAt: Date.now() };
  return toTask(kind, { id, kind: jobKind.name, status: 'running', input, progress: null, error: null, ...times });
}

export async function listTasks<Data>(
  kind: TaskKind<Data>,
  scope: TaskScope,
  { status, task, ...request }: z.output<typeof taskFilterInput> & PageRequest,
): Promise<Page<Task<Data>>> {
  const kinds = kind.names.filter((name) => name === (task ?? name));
  const from = await fromItem(request, async (id) =>
    keyByCreation((await selectTaskPage({ ...scope, kinds, id }, { limit: 1 })).rows[0]),
  );
  const page = await selectTaskPage({ ...scope, kinds, status }, from);
  return { ...page, rows: page.rows.map((job) => toTask(kind, job)) };
}

export async function getTask<Data>(kind: TaskKind<Data>, scope: TaskScope, id: string): Promise<Task<Data>> {
  const [job] = (await selectTaskPage({ ...scope, kinds: kind.names, id }, { limit: 1 })).rows;
  if (!job) throw new Refusal('not_found', 'There is no such task.');
  return toTask(kind, job);
}

/** Deliveries that it has already started are still sent. A task that has ended stays as it is. */
export async function cancelTask<Data>(kind: TaskKind<Data>, scope: TaskScope, id: string): Promise<Task<Data>> {
  await cancelJobs([(await getTask(kind, scope, id)).id]);
  return getTask(kind, scope, id);
}
