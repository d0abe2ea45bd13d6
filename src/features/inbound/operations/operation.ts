import { route } from '@forge/api';
import { z } from 'zod';
import { callJira } from '../../../platform/jira';
import type { JsonObject } from '../../../platform/json';
import { Refusal } from '../../../platform/refusal';
import { MINUTE } from '../../../platform/time';

/** A write that has not shown in Jira after this long is taken not to have happened. */
export const SETTLE_MS = 5 * MINUTE;
/** Allows for Jira's clock and Forge's to differ. */
export const SKEW_MS = MINUTE;
/** Nothing but prose is longer, and that is cut to fit. */
const MAX_TEXT_LENGTH = 32_000;

export interface Task<Fields> {
  /** The action's. */
  id: string;
  source: string;
  externalId: string;
  /** Only Hookline's own envelope must have one. */
  requesterId: string | null;
  projects: string[];
  fields: Fields;
}

export interface Change {
  issueId: string;
  issueKey: string;
  commentId?: string;
}

/** One kind of change in Jira. */
export interface Operation<Fields = JsonObject> {
  /** Checks what a rule's expressions gave. */
  fields: z.ZodType<Fields>;
  titleOf(fields: Fields): string;
  /** Does all the reading and checking, and gives the one write. */
  prepare(task: Task<Fields>): Promise<() => Promise<Change>>;
  /** The change that an earlier write made, if it made one. */
  findEarlier(task: Task<Fields>, attemptedAt: number): Promise<Change | undefined>;
}

/** A summary, a description or a comment, which is cut to what Jira takes. */
export const mappedProse = z
  .union([z.string(), z.number(), z.boolean()], {
    error: ({ input }) => (input === undefined ? 'The rule found no value for it.' : 'It must be text.'),
  })
  .transform((value) => String(value).trim())
  .pipe(z.string().min(1, 'It is blank.'));

export const mappedText = mappedProse.pipe(
  z.string().max(MAX_TEXT_LENGTH, `It may have at most ${MAX_TEXT_LENGTH} characters.`),
);

export const mappedIssueKey = mappedText.pipe(
  z
    .string()
    .toUpperCase()
    .regex(/^[A-Z][A-Z0-9_]{0,49}-\d{1,12}$/, 'It must be an issue key, such as DEMO-1.'),
);

export function requireProject(projects: string[], key: string): void {
  if (!projects.includes(key))
    throw new Refusal('forbidden', `The rule may change ${projects.join(', ')}, but not the project ${key}.`);
}

interface Issue {
  id: string;
  key: string;
  fields: { project: { key: string }; status: { name: string } };
}

/** Jira is asked for the project, because a moved issue still answers to its old key. */
export async function allowedIssue({
  fields,
  projects,
}: Task<{ issue: string }>): Promise<{ issue: Change; status: string }> {
  const issue = await callJira<Issue>(route`/rest/api/3/issue/${fields.issue}?fields=project,status`);
  requireProject(projects, issue.fields.project.key);
  return { issue: { issueId: issue.id, issueKey: issue.key }, status: issue.fields.status.name };
}

export function tooManyToSearch(things: string): Refusal {
  return new Refusal('conflict', `There are too many new ${things} to tell whether this action has run.`);
}
