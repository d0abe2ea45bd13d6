// Jira has no issue for the catalog's examples, so the fields that an endpoint fetches are given sample values.
import type { Envelope } from '../model/message';
import { isObject, type JsonObject } from '../platform/json';
import { issue as sampleIssue } from './catalog/jira-shapes';

const richText = (text: string): JsonObject => ({
  type: 'doc',
  version: 1,
  content: [{ type: 'paragraph', content: [{ type: 'text', text }] }],
});

const SAMPLE_FIELDS = new Map<string, unknown>([
  ['priority', { id: '2', name: 'High' }],
  ['labels', ['checkout', 'payments']],
  ['description', richText('A card that expired last month gives a blank page.')],
  ['environment', richText('Production')],
  ['components', [{ id: '10300', name: 'Payments' }]],
  ['fixVersions', [{ id: '10200', name: '2.4.0' }]],
  ['versions', [{ id: '10199', name: '2.3.0' }]],
  ['duedate', '2026-03-09'],
  ['resolution', null],
  ['security', null],
  ['parent', { id: '10040', key: 'DEMO-40', fields: { summary: 'Card payments' } }],
]);

export function withSampleFields(example: Envelope, fieldIds: string[] | null): Envelope {
  const { worklog, attachment, sourceIssueId } = example.data;
  // An event that has only an issue's id gets the issue with the fields.
  const issue = example.data.issue ?? ((worklog ?? attachment ?? sourceIssueId) && sampleIssue.example);
  if (!fieldIds || !isObject(issue) || example.type === 'issue.deleted') return example;
  const added = fieldIds.map((id) => [id, SAMPLE_FIELDS.has(id) ? SAMPLE_FIELDS.get(id) : 'Sample value']);
  const fields = { ...Object.fromEntries(added), ...(issue.fields as JsonObject | undefined) };
  return { ...example, data: { ...example.data, issue: { ...issue, fields } } };
}
