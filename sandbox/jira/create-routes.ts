import type { Context } from 'hono';
import { z } from 'zod';
import type { JsonObject } from '../../src/platform/json';
import type { Shelf } from '../database/ledger';
import { SITE } from '../forge/platform';
import { adfDocument } from './adf';
import { ISSUE_TYPES, PRIORITIES } from './issue-fields';
import { DEMO_PROJECT, type Jira, type Project } from './jira';
import { bodyOf, entityProperties, fieldErrors, issueIn } from './request';
import { type JiraEnv, jiraError, jiraRoutes, needsScope } from './routes';
import { jiraTime, lastIssueNumber, sampleIssue } from './sample-events';
import { commit, nextId } from './writing';

const reference = z.strictObject({ id: z.string().optional(), name: z.string().optional() });
const knownFields = z.looseObject({
  project: z.strictObject({ id: z.string().optional(), key: z.string().optional() }),
  issuetype: reference,
  summary: z
    .string()
    .min(1)
    .max(255)
    .regex(/^[^\r\n]*$/, 'The summary is invalid because it contains newline characters.'),
  description: adfDocument.optional(),
  priority: reference.optional(),
  labels: z.array(z.string().max(255).regex(/^\S+$/, 'A label cannot contain spaces.')).optional(),
  components: z.array(reference).optional(),
  assignee: z.strictObject({ id: z.string() }).optional(),
  duedate: z.iso.date().optional(),
});
const createBody = z.strictObject({
  fields: knownFields,
  properties: entityProperties,
});

const propertiesOf = (jira: Jira): Shelf<unknown> => jira.platform.ledger.shelf('jira-issue-properties');

export const createRoutes = jiraRoutes()
  .post('/issue', needsScope('write:jira-work'), async (c) => {
    const { jira, caller } = c.env;
    const { fields, properties } = await bodyOf(c, createBody);
    const project = jira.findProject(fields.project.id ?? fields.project.key ?? '');
    if (!project || !jira.canSee(caller, { id: '', key: '', fields: { project } }))
      throw fieldErrors({ project: 'valid project is required' });
    const resolved = resolveFields(jira, project, fields);
    const { id, key } = await newIdentity(c, project);
    await Promise.all(properties.map((property) => propertiesOf(jira).set(`${id}/${property.key}`, property.value)));
    const author = { accountId: caller };
    const created = jiraTime(jira.platform.clock.now());
    await commit(c, 'avi:jira:created:issue', {
      id,
      key,
      fields: { ...resolved, project, creator: author, reporter: author, created },
    });
    return c.json({ id, key, self: `${SITE.url}/rest/api/3/issue/${id}` }, 201);
  })
  .get('/issue/:issue/properties/:key', needsScope('read:jira-work'), (c) => {
    const key = c.req.param('key');
    const value = propertiesOf(c.env.jira).get(`${issueIn(c).id}/${key}`);
    return value === undefined
      ? jiraError(404, `The property with key '${key}' does not exist.`)
      : Response.json({ key, value });
  });

/** Looks up what the fields refer to. Every project has any custom field, and takes any value for it. */
function resolveFields(jira: Jira, project: Project, fields: z.output<typeof knownFields>): JsonObject {
  const unknown = Object.keys(fields).find((id) => !(id in knownFields.shape) && !/^customfield_\d+$/.test(id));
  if (unknown)
    throw fieldErrors({
      [unknown]: `Field '${unknown}' cannot be set. It is not on the appropriate screen, or unknown.`,
    });
  const { issuetype, priority, components, assignee } = fields;
  if (assignee && !jira.users.has(assignee.id)) throw fieldErrors({ assignee: 'The user cannot be assigned issues.' });
  const ownComponents = jira.components.all().filter(({ projectId }) => projectId === project.id);
  return {
    ...fields,
    issuetype: lookUp('issuetype', ISSUE_TYPES, issuetype),
    ...(priority && { priority: lookUp('priority', PRIORITIES, priority) }),
    ...(components && { components: components.map((component) => lookUp('components', ownComponents, component)) }),
    ...(assignee && { assignee: { accountId: assignee.id } }),
  };
}

function lookUp(field: string, choices: JsonObject[], { id, name }: z.output<typeof reference>): JsonObject {
  const found = choices.find((choice) => (id === undefined ? choice.name === name : choice.id === id));
  if (!found) throw fieldErrors({ [field]: `Specify a valid value for ${field}.` });
  return found;
}

/** An issue of the demo project gets the id that sample events give its key, so that they can follow it. */
async function newIdentity(c: Context<JiraEnv>, project: Project): Promise<{ id: string; key: string }> {
  const { jira } = c.env;
  const number = await nextId(c, `key ${project.id}`, lastIssueNumber(jira, project));
  const sampleId = String(sampleIssue(number, 0).id);
  const id = project.id === DEMO_PROJECT.id && !jira.issues.get(sampleId) ? sampleId : await nextId(c, 'issue');
  return { id: String(id), key: `${project.key}-${number}` };
}
