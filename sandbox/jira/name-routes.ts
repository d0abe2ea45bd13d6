// What a site's fields, statuses, issue types and priorities are called. Beside the usual ones it has those of its issues.
import { textAt } from '../../src/platform/json';
import { fieldOf, ISSUE_TYPES, PRIORITIES, STATUSES } from './issue-fields';
import type { Jira } from './jira';
import { jiraRoutes, needsScope } from './routes';

interface Named {
  id: string;
  name: string;
}

const FIELDS: Named[] = Object.entries({
  assignee: 'Assignee',
  attachment: 'Attachment',
  comment: 'Comment',
  components: 'Components',
  created: 'Created',
  creator: 'Creator',
  description: 'Description',
  duedate: 'Due date',
  environment: 'Environment',
  fixVersions: 'Fix versions',
  issuekey: 'Key',
  issuelinks: 'Linked Issues',
  issuetype: 'Issue Type',
  labels: 'Labels',
  parent: 'Parent',
  priority: 'Priority',
  project: 'Project',
  reporter: 'Reporter',
  resolution: 'Resolution',
  resolutiondate: 'Resolved',
  security: 'Security Level',
  status: 'Status',
  subtasks: 'Sub-tasks',
  summary: 'Summary',
  timeestimate: 'Remaining Estimate',
  timeoriginalestimate: 'Original estimate',
  timespent: 'Time Spent',
  updated: 'Updated',
  versions: 'Affects versions',
  worklog: 'Log Work',
  customfield_10016: 'Story Points',
  customfield_10020: 'Sprint',
}).map(([id, name]) => ({ id, name }));

function fieldsOf(jira: Jira): object[] {
  const onIssues = jira.issues.all().flatMap(({ fields }) => Object.keys(fields).filter(isCustom));
  const all = [...onIssues.map((id) => ({ id, name: id })), ...jira.customFields.all(), ...FIELDS];
  return [...new Map(all.map((field) => [field.id, field])).values()].map(({ id, name }) => ({
    id,
    key: id,
    name,
    custom: isCustom(id),
  }));
}

const isCustom = (id: string): boolean => id.startsWith('customfield_');

function valuesOf(jira: Jira, field: string, usual: Named[]): Named[] {
  const inUse = jira.issues.all().flatMap((issue) => {
    const [id, name] = ['id', 'name'].map((member) => textAt(fieldOf(issue, field), member));
    return name ? { id: id ?? name, name } : [];
  });
  return [...new Map([...usual, ...inUse].map((value) => [`${value.id} ${value.name}`, value])).values()];
}

const reading = needsScope('read:jira-work');

export const nameRoutes = jiraRoutes()
  .get('/field', reading, ({ env }) => Response.json(fieldsOf(env.jira)))
  .get('/status', reading, ({ env }) => Response.json(valuesOf(env.jira, 'status', STATUSES)))
  .get('/issuetype', reading, ({ env }) => Response.json(valuesOf(env.jira, 'issuetype', ISSUE_TYPES)))
  .get('/priority', reading, ({ env }) => Response.json(valuesOf(env.jira, 'priority', PRIORITIES)));
