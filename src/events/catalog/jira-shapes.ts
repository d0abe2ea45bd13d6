// Forge promises few of these members, so nearly all are optional.
import { z } from 'zod';
import {
  anything,
  EXAMPLE_TIME,
  type Field,
  type Fields,
  flag,
  list,
  number,
  object,
  optional,
  sometimes,
  text,
} from './entry';

const JIRA_TIME = '2026-03-02T10:30:00.000+0100';

export const id = (example: string): Field => ({ schema: z.union([z.string(), z.number()]), example });

function partial(required: Fields, others: Fields): Field {
  return object({
    ...required,
    ...Object.fromEntries(Object.entries(others).map(([name, field]) => [name, optional(field)])),
  });
}

export const accountId = text('712020:3f1c9a52-6b7e-4d10-8a44-0c5de2b7f901');
export const user = partial({ accountId }, {});
export const actor: Fields = { atlassianId: optional(accountId) };
export const project = partial({ id: id('10000') }, { key: text('DEMO'), name: text('Demo') });

export const issue = partial(
  { id: id('10042') },
  {
    key: text('DEMO-42'),
    fields: partial(
      {},
      {
        summary: text('Checkout fails with an expired card'),
        issuetype: partial({}, { id: id('10002'), name: text('Bug') }),
        project,
        status: partial({}, { id: id('3'), name: text('In Progress') }),
        creator: user,
        reporter: user,
        assignee: user,
        created: text(JIRA_TIME),
        updated: text(JIRA_TIME),
      },
    ),
  },
);

export function changelog(field: string, from: [string, string], to: [string, string]): Field {
  const item = partial(
    // Of the items of a coalesced update.
    { author: sometimes(user), at: sometimes(text(EXAMPLE_TIME)) },
    {
      field: text(field),
      fieldId: text(field),
      fieldtype: text('jira'),
      from: text(from[0]),
      fromString: text(from[1]),
      to: text(to[0]),
    },
  );
  // `toString` stays out of the schema: on an item without one, a validator would find the inherited function.
  const example = { ...(item.example as object), toString: to[1] };
  return partial({}, { id: id('20117'), items: list({ schema: item.schema, example }) });
}

export const comment = (updated = JIRA_TIME): Field =>
  partial(
    { id: id('30015') },
    {
      author: user,
      updateAuthor: user,
      body: anything({
        type: 'doc',
        version: 1,
        content: [{ type: 'paragraph', content: [{ type: 'text', text: 'Reproduced on staging.' }] }],
      }),
      created: text(JIRA_TIME),
      updated: text(updated),
      jsdPublic: flag(true),
    },
  );

export const issueLink: Fields = {
  id: id('40003'),
  sourceIssueId: optional(id('10042')),
  destinationIssueId: optional(id('10043')),
  sourceProjectId: optional(id('10000')),
  destinationProjectId: optional(id('10000')),
  issueLinkType: optional(
    partial({}, { id: id('10000'), name: text('Blocks'), inward: text('is blocked by'), outward: text('blocks') }),
  ),
};

/** Forge does not document these events, so every member is a guess from Jira's own webhooks. */
export const issueProperty: Fields = {
  issue: optional(issue),
  property: optional(partial({}, { key: text('deployment'), value: anything({ stage: 'production' }) })),
};

export const worklog = partial(
  { id: id('50021') },
  {
    issueId: id('10042'),
    author: user,
    timeSpentSeconds: number(5400),
    started: text(JIRA_TIME),
    created: text(JIRA_TIME),
    updated: text(JIRA_TIME),
  },
);

export const attachment = partial(
  { id: id('60008') },
  {
    issueId: id('10042'),
    projectId: id('10000'),
    fileName: text('trace.log'),
    filename: text('trace.log'),
    createDate: text('2026-03-02 09:30:00.000'),
    mimeType: text('text/plain'),
    size: id('18220'),
    author: user,
  },
);

export const version = partial(
  { id: id('10200') },
  { name: text('2.4.0'), projectId: id('10000'), released: flag(false), archived: flag(false) },
);
export const component = partial({ id: id('10300') }, { name: text('Payments'), projectId: id('10000') });
export const sprint = partial(
  { id: id('17') },
  { name: text('Sprint 17'), state: text('active'), originBoardId: id('4'), goal: sometimes(text('')) },
);
export const board = partial({ id: id('4') }, { name: text('Demo board'), type: text('scrum') });
