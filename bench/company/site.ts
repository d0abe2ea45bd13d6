// A company's site: its projects, its people, and endpoints as they come from Jira's webhooks and from the admin page.
import { ISSUE_TYPES, STATUSES } from '../../sandbox/jira/issue-fields';
import type { Project } from '../../sandbox/jira/jira';
import { ADMIN } from '../../sandbox/jira/people';
import { sha256 } from '../../src/platform/ids';
import type { JsonObject } from '../../src/platform/json';
import type { Site } from '../site';

const PEOPLE = 200;
/** Of every 100 endpoints, beside the two that take everything. One filter in six has a clause that no event answers. */
const SHARES = { jql: 0.6, projects: 1.5, unanswerable: 6 };
const CHATS = ['slack', 'teams', 'google-chat', 'discord'];
const UNANSWERABLE = ['labels = customer', 'priority in (Highest, High)', 'summary ~ checkout'];

export const RECEIVERS = ['warehouse', 'audit'];
export const PAGE_CHAT = { preset: 'slack', restricted: 'withhold', fields: ['priority', 'labels'] };

export interface Company {
  projects: Project[];
  people: string[];
}

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** In the form of Atlassian's, which compresses as badly. */
function accountId(person: number): string {
  return `712020:${sha256(`person ${person}`)
    .slice(0, 32)
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
}

export async function foundCompany({ sandbox: { jira } }: Site, endpoints: number): Promise<Company> {
  const projects = range(Math.round(endpoints * SHARES.projects)).map((index) => ({
    ...{ id: String(20_000 + index), key: `TEAM${index}`, name: `Team ${index}`, projectTypeKey: 'software' },
  }));
  for (const project of projects) await jira.projects.set(project.id, project);
  const people = range(PEOPLE).map(accountId);
  for (const [index, id] of people.entries()) jira.users.set(id, { accountId: id, displayName: `Person ${index}` });
  return { projects, people };
}

/** One to three projects, and a type or a status. */
export function filterOf(index: number, { projects }: Company, isAnswerable = index % SHARES.unanswerable > 0): string {
  const keys = range(1 + (index % 3)).map((more) => projects[(index * 2 + more) % projects.length]?.key);
  const [field, values] = index % 2 ? ['status', STATUSES] : ['type', ISSUE_TYPES];
  const more = isAnswerable ? '' : ` AND ${UNANSWERABLE[(index / SHARES.unanswerable) % UNANSWERABLE.length]}`;
  return `project in (${keys.join(', ')}) AND ${field} = "${values[Math.floor(index / 2) % values.length]?.name}"${more}`;
}

/** By the manual's steps for moving a webhook of Jira's. */
export function addMovedWebhook(site: Site, name: string, jql: string): Promise<void> {
  const eventTypes = ['issue.created', 'issue.updated', 'issue.deleted', 'comment.created'];
  return addOnPage(site, name, { format: 'jira', jql, bodySignature: { secret: `The secret of ${name}` } }, eventTypes);
}

/** Through the page's own operation. What the page sends beside these are the defaults. */
export async function addOnPage(site: Site, name: string, options: JsonObject, eventTypes?: string[]): Promise<void> {
  const payload = {
    eventTypes,
    description: name,
    url: site.urlOf(name),
    options: { restricted: 'withhold', ...options },
  };
  const call = { module: 'jira:adminPage', functionKey: 'createEndpoint', payload, accountId: ADMIN };
  const answer = (await site.sandbox.invoke(call)) as { value?: JsonObject };
  if (!answer.value) throw new Error(`The page made no endpoint: ${JSON.stringify(answer)}`);
}

export async function addEndpoints(site: Site, company: Company, count: number): Promise<void> {
  const { projects } = company;
  const filters = Math.round(count * SHARES.jql);
  for (const index of range(count - RECEIVERS.length)) {
    const chat = { preset: CHATS[index % CHATS.length], projects: [projects[(index * 7) % projects.length]?.key] };
    await (index < filters
      ? addMovedWebhook(site, `webhook-${index}`, filterOf(index, company))
      : addOnPage(site, `chat-${index}`, { ...PAGE_CHAT, ...chat }));
    await site.sandbox.run(1);
  }
  for (const name of RECEIVERS) await addOnPage(site, name, {});
}
