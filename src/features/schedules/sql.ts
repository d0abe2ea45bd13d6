import { and, count, eq, inArray, lte, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { DeliveryState } from '../../model/delivery';
import { inBatches } from '../../store/driver/bounded';
import { db, rowsChanged } from '../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../store/driver/paging';
import { planned, unindexed } from '../../store/driver/plan';
import { deliveries, messages } from '../../store/schema/pipeline';
import { schedules } from './tables';
import type { RunReport, Schedule, ScheduleSettings } from './types';

type ScheduleRow = typeof schedules.$inferSelect;

function toSchedule({ settings, ...row }: ScheduleRow): Schedule {
  return { ...row, ...settings };
}

export async function selectSchedule(id: string): Promise<Schedule | undefined> {
  const [row] = await db.select().from(schedules).where(eq(schedules.id, id));
  return row && toSchedule(row);
}

export async function selectSchedulePage(request: PageRequest): Promise<Page<Schedule>> {
  const page = await selectPage(db.select().from(schedules).$dynamic(), request, {
    where: undefined,
    key: [schedules.createdAt, schedules.id],
    keyOf: (row) => [row.createdAt, row.id],
  });
  return { ...page, rows: page.rows.map(toSchedule) };
}

export async function countSchedules(): Promise<number> {
  const [row] = await db.select({ total: count() }).from(schedules);
  return row?.total ?? 0;
}

export async function insertSchedule(id: string, settings: ScheduleSettings, nextAt: number | null): Promise<Schedule> {
  const now = Date.now();
  const row = { id, settings, nextAt, lastRun: null, version: 1, createdAt: now, updatedAt: now };
  await db.insert(schedules).values(row);
  return toSchedule(row);
}

/** Writes over the version that was read; nothing when someone else has edited or deleted the schedule since. */
export async function updateScheduleRow(
  read: Schedule,
  settings: ScheduleSettings,
  timing: { nextAt?: number | null },
): Promise<Schedule | undefined> {
  const written = { ...timing, version: read.version + 1, updatedAt: Date.now() };
  const changed = await rowsChanged(
    db
      .update(schedules)
      .set({ ...written, settings })
      .where(and(eq(schedules.id, read.id), eq(schedules.version, read.version))),
  );
  return changed ? { ...read, ...settings, ...written } : undefined;
}

export async function deleteScheduleRow(id: string): Promise<void> {
  await db.delete(schedules).where(eq(schedules.id, id));
}

export async function recordRun(id: string, lastRun: RunReport): Promise<void> {
  await db.update(schedules).set({ lastRun }).where(eq(schedules.id, id));
}

/** Does nothing when repeated, or when an edit has already set a later time or none. */
export async function passOccurrence(id: string, occurrence: number, nextAt: number | null): Promise<void> {
  await db
    .update(schedules)
    .set({ nextAt })
    .where(and(eq(schedules.id, id), lte(schedules.nextAt, occurrence)));
}

/** Each may have a delivery at every endpoint. */
const MESSAGES_A_LOOK = 20;

/** By id, of the messages that are routed and still in the log. A delivery that went in a batch stands as the batch does. */
export async function selectDeliveryStates(messageIds: string[]): Promise<Map<string, DeliveryState[]>> {
  const carrier = alias(deliveries, 'carrier');
  const found = await inBatches(messageIds, { rows: MESSAGES_A_LOOK }, (ids) =>
    db
      .select({
        messageId: planned(messages.id, { messages: 'primary', deliveries: 'by_message', carrier: 'primary' }),
        states: sql<string | null>`group_concat(distinct coalesce(${carrier.state}, ${deliveries.state}))`.as('states'),
      })
      .from(messages)
      .leftJoin(deliveries, eq(deliveries.messageId, messages.id))
      .leftJoin(carrier, eq(carrier.id, deliveries.carrierId))
      .where(and(inArray(messages.id, ids), unindexed(eq(messages.state, 'routed'))))
      .groupBy(messages.id),
  );
  return new Map(
    found.flat().map(({ messageId, states }) => [messageId, (states?.split(',') ?? []) as DeliveryState[]]),
  );
}
