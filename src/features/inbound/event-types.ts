import { type CatalogEntry, entry, type Fields, object, optional, sometimes, text } from '../../events/catalog/entry';
import { accountId } from '../../events/catalog/jira-shapes';

const action: Fields = {
  actionId: text('act_6d0e2b7c91f4a8350c7e5b12d9a4f683'),
  source: text('monitoring'),
  externalId: text('alert-7731'),
  eventType: text('alert.fired'),
  actionRuleId: text('rule_b3a91c6e0d72f4581e9c3a07d5b8f246'),
  operation: text('create_issue'),
  userId: optional(accountId),
};

export const ACTION_EVENTS: CatalogEntry[] = [
  entry('action.completed', 'Hookline made the change in Jira that an inbound webhook asked for.', {
    ...action,
    issue: object({ id: text('10042'), key: text('DEMO-42') }),
    commentId: sometimes(text('10310')),
  }),
  entry('action.failed', 'The change that an inbound webhook asked for could not be made.', {
    ...action,
    reason: text('Jira answered 400: priority: Specify a valid priority.'),
  }),
  entry('action.rejected', 'An admin rejected an action that needed approval, or nobody decided within seven days.', {
    ...action,
    reason: text('A duplicate of DEMO-40.'),
  }),
];
