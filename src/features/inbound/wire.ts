import { z } from 'zod';
import { timeShape } from '../../api/shapes';
import { stampsOut, timeOut } from '../../api/wire';
import { JsonText } from '../../platform/json-text';
import { isoTime } from '../../platform/time';
import { pathOf } from './sources';
import type { Action, ActionSummary } from './tables';
import { ACTION_STATUSES, OPERATIONS, type Rule, type Source } from './types';

const textOrNull = z.string().nullable();

export const sourceShape = z.object({
  identifier: z.string(),
  name: z.string(),
  path: z.string().describe("Where the source sends its requests, under the web trigger's URL."),
  enabled: z.boolean(),
  defaultRuleId: textOrNull,
  defaultUserId: textOrNull,
  requestsPerMinute: z.int(),
  createdAt: timeShape,
  updatedAt: timeShape,
});

export function sourceOut(source: Source): z.infer<typeof sourceShape> {
  const { id: _id, ...shown } = source;
  return { ...shown, path: pathOf(source), ...stampsOut(source) };
}

export const ruleShape = z.object({
  id: z.string(),
  name: z.string(),
  enabled: z.boolean(),
  eventTypes: z.array(z.string()),
  operation: z.enum(OPERATIONS),
  projects: z.array(z.string()),
  fields: z.record(z.string(), z.string()),
  needsApproval: z.boolean(),
  internal: z.boolean(),
  createdAt: timeShape,
  updatedAt: timeShape,
});

export function ruleOut(rule: Rule): z.infer<typeof ruleShape> {
  return { ...rule, ...stampsOut(rule) };
}

export const actionShape = z.object({
  id: z.string(),
  source: z.string(),
  externalId: z.string(),
  eventType: z.string(),
  actionRuleId: textOrNull,
  operation: z.enum(OPERATIONS).nullable(),
  userId: textOrNull,
  title: textOrNull,
  status: z.enum(ACTION_STATUSES),
  reason: textOrNull,
  issueKey: textOrNull,
  commentId: textOrNull,
  createdAt: timeShape,
  finishedAt: timeShape.nullable(),
});

export function actionOut(action: ActionSummary): z.infer<typeof actionShape> {
  const { id, source, externalId, eventType, operation, title, status, reason, issueKey, commentId } = action;
  return {
    ...{ id, source, externalId, eventType, operation, title, status, reason, issueKey, commentId },
    actionRuleId: action.ruleId,
    userId: action.requesterId,
    createdAt: isoTime(action.createdAt),
    finishedAt: timeOut(action.finishedAt),
  };
}

export const actionDetailShape = actionShape.extend({
  payload: z.unknown().describe("The request's body."),
  fields: z.record(z.string(), z.unknown()).nullable().describe('What the rule made of it.'),
});

export function actionDetailOut(action: Action): z.infer<typeof actionDetailShape> {
  const { payload, plan } = action;
  return { ...actionOut(action), payload: payload && new JsonText(payload), fields: plan?.fields ?? null };
}
