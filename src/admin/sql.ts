import { and, eq, inArray, type SQL, sql } from 'drizzle-orm';
import type { Job, JobStatus } from '../model/job';
import { db } from '../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../store/driver/paging';
import { planned, plannedCount } from '../store/driver/plan';
import { jobs } from '../store/schema/pipeline';

export interface TaskFilter {
  kinds: readonly string[];
  id?: string;
  status?: JobStatus;
  appId?: string;
  endpointId?: string;
}

function matching({ kinds, id, status, appId, endpointId }: TaskFilter): SQL | undefined {
  const inputHas = (name: string, value: string | undefined): SQL | undefined =>
    value === undefined ? undefined : sql`json_unquote(json_extract(${jobs.input}, ${`$.${name}`})) = ${value}`;
  return and(
    inArray(jobs.kind, kinds),
    id === undefined ? undefined : eq(jobs.id, id),
    status && eq(jobs.status, status),
    inputHas('appId', appId),
    inputHas('endpointId', endpointId),
  );
}

/** The lists that a task works through can be long, and are left out. */
export function selectTaskPage(filter: TaskFilter, request: PageRequest): Promise<Page<Job>> {
  const { id, kind, status, error, createdAt, updatedAt } = jobs;
  // Uncast, a JSON function's result may arrive already parsed.
  const input = sql`cast(json_remove(${jobs.input}, '$.endpointIds') as char)`.mapWith(jobs.input).as('input');
  const progress = sql`cast(json_remove(${jobs.progress}, '$.cursors', '$.picked') as char)`
    .mapWith(jobs.progress)
    .as('progress');
  return selectPage(
    db
      .select({
        id: planned(id, { jobs: filter.id ? 'primary' : 'by_kind' }),
        kind,
        status,
        input,
        progress,
        error,
        createdAt,
        updatedAt,
      })
      .from(jobs)
      .$dynamic(),
    request,
    { where: matching(filter), key: [createdAt, id], keyOf: (row) => [row.createdAt, row.id] },
  );
}

export async function countTasks(filter: TaskFilter): Promise<number> {
  const [row] = await db
    .select({ total: plannedCount({ jobs: 'by_kind' }) })
    .from(jobs)
    .where(matching(filter));
  return row?.total ?? 0;
}
