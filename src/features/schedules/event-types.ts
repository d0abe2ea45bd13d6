import {
  type CatalogEntry,
  EXAMPLE_TIME,
  entry,
  type Fields,
  flag,
  list,
  number,
  object,
  sometimes,
  text,
} from '../../events/catalog/entry';
import { issue } from '../../events/catalog/jira-shapes';

const run: Fields = {
  schedule: object({
    id: text('sch_5e0b7c41d9a2f3866b1c04e7a95d2f38'),
    name: text('Stale issues'),
    cron: text('30 10 * * MON'),
    timeZone: text('Europe/Berlin'),
    jql: text('project = DEMO AND statusCategory != Done AND updated < -14d'),
  }),
  runId: text('run_a3d90f6c1e7b48250c9d6e1f7b3a5c84'),
  scheduledFor: text(EXAMPLE_TIME),
  manual: flag(false),
};

export const SCHEDULE_EVENTS: CatalogEntry[] = [
  entry('schedule.triggered', 'A schedule fell due. This is one page of the digest of the issues that match its JQL.', {
    ...run,
    skippedSince: sometimes(text(EXAMPLE_TIME)),
    total: number(1),
    truncated: flag(false),
    page: number(1),
    pages: number(1),
    issues: list(issue),
    withheld: sometimes(number(1)),
    missingIssueIds: sometimes(list(text('10043'))),
  }),
  entry(
    'schedule.failed',
    'A schedule could not make its digest. It is not reported again while the cause stays the same.',
    {
      ...run,
      cause: text("Jira no longer accepts the JQL: The value 'DEMO' does not exist for the field 'project'."),
    },
  ),
];
