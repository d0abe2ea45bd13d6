import { type CatalogEntry, entry, text } from '../../events/catalog/entry';
import { issue } from '../../events/catalog/jira-shapes';

export const SYNC_EVENTS: CatalogEntry[] = [
  entry(
    'issue.synced',
    'An existing issue, sent on request to one endpoint. The timestamp is when the issue last changed.',
    { issue, taskId: text('qtask_8c1f5a0e3b7d49f2a6c4e9d0b1735f28') },
  ),
];
