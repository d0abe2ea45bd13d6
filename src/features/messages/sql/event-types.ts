import { eq, inArray } from 'drizzle-orm';
import { db } from '../../../store/driver/db';
import { bytesOfTexts } from '../../../store/driver/rewrite';
import { type EventTypeRow, eventTypes } from '../tables';

export const MAX_EVENT_TYPES = 2000;

/** Every type without its definition, which can be large. */
export function selectEventTypeOutlines(): Promise<{ name: string; archived: boolean; bytes: number }[]> {
  return db
    .select({ name: eventTypes.name, archived: eventTypes.archived, bytes: bytesOfTexts(eventTypes.definition) })
    .from(eventTypes)
    .groupBy(eventTypes.name, eventTypes.archived)
    .orderBy(eventTypes.name)
    .limit(2 * MAX_EVENT_TYPES);
}

export async function selectEventTypes(names: string[]): Promise<EventTypeRow[]> {
  return names.length ? db.select().from(eventTypes).where(inArray(eventTypes.name, names)) : [];
}

/** Fails on a duplicate key when the name is taken. */
export async function insertEventType(row: EventTypeRow): Promise<void> {
  await db.insert(eventTypes).values(row);
}

export async function updateEventTypeRow({ name, ...columns }: EventTypeRow): Promise<void> {
  await db.update(eventTypes).set(columns).where(eq(eventTypes.name, name));
}

export async function deleteEventTypeRow(name: string): Promise<void> {
  await db.delete(eventTypes).where(eq(eventTypes.name, name));
}
