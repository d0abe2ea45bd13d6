import { z } from 'zod';
import { timeShape, warningsShape } from '../../api/shapes';
import { stampsOut, timeOut } from '../../api/wire';
import { JsonText } from '../../platform/json-text';
import { isoTime } from '../../platform/time';
import { withStraightQuotes } from '../../transform/straighten';
import type { RefusedRequest } from './refusals';
import { sourceWarnings, warningsOf } from './rule-warnings';
import { customSenderShape } from './senders/custom';
import { pathOf } from './sources';
import type { Action, ActionSummary } from './tables';
import { ACTION_STATUSES, OPERATIONS, type Rule, SENDER_NAMES, type Source } from './types';

const textOrNull = z.string().nullable();

export const sourceShape = z.object({
  identifier: z.string(),
  name: z.string(),
  sender: z.enum(SENDER_NAMES),
  custom: customSenderShape.nullable(),
  path: z.string().describe("Where the source sends its requests, under the web trigger's URL."),
  enabled: z.boolean(),
  defaultRuleId: textOrNull,
  defaultUserId: textOrNull,
  requestsPerMinute: z.int(),
  warnings: warningsShape,
  createdAt: timeShape,
  updatedAt: timeShape,
});

export function sourceOut(source: Source): z.infer<typeof sourceShape> {
  const { id: _id, ...shown } = source;
  return { ...shown, path: pathOf(source), warnings: sourceWarnings(source), ...stampsOut(source) };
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
  warnings: z.array(z.string()).describe('Fields that are likely not to do what was meant.'),
  createdAt: timeShape,
  updatedAt: timeShape,
});

export function ruleOut(rule: Rule): z.infer<typeof ruleShape> {
  return { ...withStraightQuotes(rule, ['fields.*']), warnings: warningsOf(rule), ...stampsOut(rule) };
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
  warnings: z.array(z.string()),
});

export function actionDetailOut(action: Action): z.infer<typeof actionDetailShape> {
  const { payload, plan } = action;
  return {
    ...actionOut(action),
    payload: payload && new JsonText(payload),
    fields: plan?.fields ?? null,
    warnings: plan?.warnings ?? [],
  };
}

export const refusalShape = z.object({ timestamp: timeShape, reason: z.string(), authenticated: z.boolean() });

export function refusalOut({ at, reason, isAuthenticated }: RefusedRequest): z.infer<typeof refusalShape> {
  return { timestamp: isoTime(at), reason, authenticated: isAuthenticated };
}
