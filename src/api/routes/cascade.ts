import { z } from 'zod';
import { BACKFILL_STATUSES, type BackfillState, getBackfillState, restartBackfill } from '../../cascade/manage';
import { isoTime } from '../../platform/time';
import { type Route, route } from '../route';

const stateSchema = z.object({
  status: z.enum(BACKFILL_STATUSES),
  startedAt: z.iso.datetime().nullable(),
  finishedAt: z.iso.datetime().nullable(),
  projects: z.object({ total: z.int(), done: z.int() }),
  indexed: z.int(),
  skipped: z.int(),
  problem: z.string().nullable(),
  deletions: z.object({ pending: z.boolean(), problem: z.string().nullable() }),
});

function stateOut(state: BackfillState): z.output<typeof stateSchema> {
  return {
    ...state,
    startedAt: state.startedAt === null ? null : isoTime(state.startedAt),
    finishedAt: state.finishedAt === null ? null : isoTime(state.finishedAt),
  };
}

const BACKFILL = { path: '/cascade/backfill', reach: 'site', response: stateSchema } as const;

export const CASCADE_ROUTES: Route[] = [
  route({
    ...BACKFILL,
    method: 'GET',
    summary: 'Get the state of the index behind cascading deletes',
    run: async () => stateOut(await getBackfillState()),
  }),
  route({
    ...BACKFILL,
    method: 'POST',
    summary: 'Read Jira into that index again',
    status: 202,
    run: async () => stateOut(await restartBackfill()),
  }),
];
