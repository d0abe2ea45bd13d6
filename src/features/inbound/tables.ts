import { boolean, int, mediumtext, mysqlTable, text, varchar } from 'drizzle-orm/mysql-core';
import { id, json, time, word } from '../../store/schema/columns';
import type { ActionStatus, OperationName, Plan, RuleSettings } from './types';

export const inboundRules = mysqlTable('inbound_rules', {
  id: id('id').primaryKey(),
  sourceId: id('source_id').notNull(),
  settings: json<RuleSettings>('settings').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

export const inboundActions = mysqlTable('inbound_actions', {
  id: id('id').primaryKey(),
  /** The source's identifier. */
  source: id('source').notNull(),
  externalId: varchar('external_id', { length: 255 }).notNull(),
  eventType: varchar('event_type', { length: 255 }).notNull(),
  ruleId: id('rule_id'),
  ruleName: varchar('rule_name', { length: 255 }),
  operation: word<OperationName>('operation'),
  requesterId: varchar('requester_id', { length: 128 }),
  status: word<ActionStatus>('status').notNull(),
  /** Why it waits, failed, or was rejected or skipped. */
  reason: text('reason'),
  /** The plan in a line, for lists. */
  title: varchar('title', { length: 255 }),
  /** Its place in a chain of actions that each follow from the one before, from 1. */
  depth: int('depth').notNull(),
  mayBeLoop: boolean('may_be_loop').notNull(),
  issueId: id('issue_id'),
  issueKey: varchar('issue_key', { length: 255 }),
  commentId: id('comment_id'),
  createdAt: time('created_at').notNull(),
  /** When an admin approved or rejected it. */
  decidedAt: time('decided_at'),
  /** Set just before the write to Jira. From then on, the write may have happened. */
  attemptedAt: time('attempted_at'),
  finishedAt: time('finished_at'),
  /** About when the sender last repeated it. The row is kept from then on, so a long alert makes one issue. */
  repeatedAt: time('repeated_at'),
  plan: json<Plan>('plan', 'mediumtext'),
  payload: mediumtext('payload'),
});

export type Action = typeof inboundActions.$inferSelect;
export type NewAction = typeof inboundActions.$inferInsert;
export type ActionSummary = Omit<Action, 'plan' | 'payload'>;
