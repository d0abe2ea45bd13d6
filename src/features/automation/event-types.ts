import { anything, type CatalogEntry, entry, list, optional, sometimes, text } from '../../events/catalog/entry';
import { actor, issue } from '../../events/catalog/jira-shapes';
import { AUTOMATION_TYPE } from '../../model/message';

export const AUTOMATION_EVENTS: CatalogEntry[] = [
  entry(AUTOMATION_TYPE, 'A rule of Jira Automation sent this to the one endpoint that it names.', {
    name: optional(text('SLA breached')),
    issue: optional(issue),
    omittedFields: sometimes(list(text('description'))),
    data: optional(anything({ sla: 'Time to first response' })),
    dataError: sometimes(text('The data starts like JSON but is not valid JSON, so it is sent as text.')),
    ...actor,
  }),
];
