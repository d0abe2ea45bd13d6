import { and, asc, getTableColumns, gt, inArray, or, type SQL, sql } from 'drizzle-orm';
import { db } from '../../../store/driver/db';
import { hintsFor, planned } from '../../../store/driver/plan';
import { jobs } from '../../../store/schema/pipeline';
import { notes } from '../tables';
import type { Note } from '../types';
import { isDraftOrUnread } from './conditions';

export interface Places {
  issueIds: string[];
  projectIds: string[];
}

/** Ended notes stay for the audit, so only the live ones are read. */
const LIVE_NOTES = { notes: 'by_state' };

function isLiveIn({ issueIds, projectIds }: Places): SQL | undefined {
  return and(
    isDraftOrUnread,
    or(inArray(notes.issueId, issueIds), inArray(notes.parentId, issueIds), inArray(notes.projectId, projectIds)),
  );
}

/** One statement, which adds the job only if these places hold a live note: most deleted issues hold none. */
export async function insertJobIfNotesIn(places: Places, job: { id: string; kind: string }): Promise<void> {
  const now = Date.now();
  await db.execute(sql`insert ignore into ${jobs} (id, kind, status, input, due_at, created_at, updated_at)
    select ${hintsFor(LIVE_NOTES)} ${job.id}, ${job.kind}, 'running', ${JSON.stringify(places)}, ${now}, ${now}, ${now}
    from ${notes} where ${isLiveIn(places)} limit 1`);
}

export function selectLiveIn(places: Places, afterId: string, limit: number): Promise<Note[]> {
  return db
    .select({ ...getTableColumns(notes), id: planned(notes.id, LIVE_NOTES) })
    .from(notes)
    .where(and(isLiveIn(places), gt(notes.id, afterId)))
    .orderBy(asc(notes.id))
    .limit(limit);
}
