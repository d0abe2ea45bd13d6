import { z } from 'zod';
import { type Route, route } from '../../api/route';
import { timeShape } from '../../api/shapes';
import { timeOut } from '../../api/wire';
import { BACKFILL_STATUSES, type BackfillState, getBackfillState, restartBackfill } from './manage';

const stateShape = z.object({
  status: z.enum(BACKFILL_STATUSES),
  startedAt: timeShape.nullable(),
  finishedAt: timeShape.nullable(),
  projects: z.object({ total: z.int(), done: z.int() }),
  indexed: z.int(),
  skipped: z.int(),
  problem: z.string().nullable(),
  deletions: z.object({ pending: z.boolean(), problem: z.string().nullable() }),
});

function stateOut(state: BackfillState): z.output<typeof stateShape> {
  return { ...state, startedAt: timeOut(state.startedAt), finishedAt: timeOut(state.finishedAt) };
}

const BACKFILL = { path: '/cascade/backfill', reach: 'site', response: stateShape } as const;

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
