import { and, eq, gt, lte, or } from 'drizzle-orm';
import { db, rowsChanged } from '../../store/driver/db';
import { control } from '../../store/schema/pipeline';
import { CONTROL_ID } from '../../store/site';

/**
 * Promises a wake-up at `at`. False when someone has already promised one for a time
 * after `lapsedBy` and no later than `soonEnough`.
 */
export async function promiseWake(at: number, lapsedBy: number, soonEnough: number): Promise<boolean> {
  const unpromised = or(lte(control.wakeAt, lapsedBy), gt(control.wakeAt, soonEnough));
  const changed = await rowsChanged(
    db
      .update(control)
      .set({ wakeAt: at })
      .where(and(eq(control.id, CONTROL_ID), unpromised)),
  );
  return changed > 0;
}
