import { z } from 'zod';
import { OPEN_STATES } from '../../model/delivery';
import { jiraQuotaSchema } from './jira-quota';
import { personalDataSchema } from './personal-data/cycle';
import { sqlCheckSchema } from './sql-check';
import { storageSchema } from './storage-guard';

const age = z.int().nullable();
const time = z.iso.datetime();

export const figuresSchema = z.object({
  backlog: z.int().describe('Deliveries that are not finished.'),
  backlogByState: z.record(z.enum(OPEN_STATES), z.int()),
  oldestDueSeconds: age.describe(
    'How long the oldest due delivery has been due, leaving out endpoints that are paused or whose breaker is open.',
  ),
  largestBacklogs: z.array(
    z.object({
      endpointId: z.string(),
      appId: z.string(),
      backlog: z.int(),
      oldestDueSeconds: age,
      heldBy: z.enum(['pause', 'breaker']).nullable(),
    }),
  ),
  unrouted: z.int().describe('Events that are stored and not yet matched with endpoints.'),
  oldestUnroutedSeconds: age,
  unprocessable: z.int().describe('Events that could not be processed.'),
  heldUp: z
    .array(
      z.object({ endpointId: z.string().nullable(), name: z.string().nullable(), count: z.int(), cause: z.string() }),
    )
    .describe(
      'Deliveries that a fault keeps putting back, by endpoint. Without an endpoint, it is events that wait to be routed.',
    ),
  stall: z
    .object({ step: z.string(), cause: z.string(), since: time, lastAt: time })
    .nullable()
    .describe('A fault that the worker has kept meeting in the last few minutes.'),
  givenUp: z.int().describe('Jobs and events that were given up, and can be run again.'),
  failingJobs: z
    .array(z.object({ id: z.string(), kind: z.string(), isGivenUp: z.boolean(), cause: z.string(), at: time }))
    .describe('Background work whose last step failed.'),
  lastSweepAt: time.nullable(),
  lastUpkeepAt: time.nullable(),
  upkeepFaults: z.array(z.object({ chore: z.string(), cause: z.string() })),
  jiraQuota: jiraQuotaSchema,
  storage: storageSchema.nullable(),
  sqlCheck: sqlCheckSchema.nullable(),
  personalData: personalDataSchema.nullable(),
});

export type HealthFigures = z.output<typeof figuresSchema>;
