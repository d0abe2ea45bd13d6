import { getTableColumns, type SQL, sql } from 'drizzle-orm';
import type { WaitingState } from '../../model/delivery';
import { db } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import { hasSmallPayload, smallMessage } from '../../store/payloads';
import { type DeliveryRow, deliveries } from '../../store/schema/pipeline';

/** A delivery without its large texts. */
export interface Waiting extends Omit<DeliveryRow, 'body' | 'extras'> {
  /** Its message's payload and the type of that, when this worker has read that along with something else. */
  content?: string;
  contentType?: string | null;
  isPosted?: boolean;
}

type Index = 'PRIMARY' | 'by_subject';

export interface Quota {
  endpointId: string;
  limit: number;
}

const { body: _body, extras: _extras, ...columns } = getTableColumns(deliveries);

export const waitingColumns = columns;

/** The first rows of each endpoint by due time. Each is an index range of its own, so no backlog is read to its end. */
export function firstOfEach(state: WaitingState, quotas: Quota[], fields: SQL, where: SQL): SQL {
  const ranges = quotas.map(
    ({ endpointId, limit }) => sql`(select ${hintsFor({ deliveries: 'by_due' })} ${fields} from ${deliveries}
      where state = ${state} and endpoint_id = ${endpointId} and ${where} order by due_at limit ${limit})`,
  );
  return sql.join(ranges, sql` union all `);
}

/** The rows that `picked` leads to, each found through the index. */
export function selectJoined(picked: SQL, index: Index, on: SQL) {
  return db
    .select({ ...columns, id: hintedId(index) })
    .from(sql`(${picked}) picked`)
    .innerJoin(deliveries, on);
}

/** The same, each with its message's payload if that is small. It is for the site's own events, which are JSON. */
export function selectJoinedWithPayloads(picked: SQL, index: Index, on: SQL) {
  const { id, problem, payload } = smallMessage;
  return db
    .select({ ...columns, id: hintedId(index, ' INL_JOIN(small)'), payload })
    .from(sql`(${picked}) picked`)
    .innerJoin(deliveries, on)
    .leftJoin(smallMessage, sql`${id} = ${deliveries.messageId} and ${problem} is null and ${hasSmallPayload}`);
}

/** The query builder has no place for a hint but before the first column. */
function hintedId(index: Index, more = ''): SQL.Aliased<string> {
  const hints = sql.raw(`/*+ INL_JOIN(deliveries) USE_INDEX(deliveries, ${index})${more} */ straight_join`);
  return sql<string>`${hints} ${deliveries.id}`.as('id');
}

export function selectDue(state: WaitingState, quotas: Quota[], where = sql`due_at <= ${Date.now()}`) {
  return selectJoined(firstOfEach(state, quotas, sql`id`, where), 'PRIMARY', sql`${deliveries.id} = picked.id`);
}
