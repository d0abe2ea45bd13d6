import { coversType, namesType } from '../../../endpoints/subscription';
import type { Endpoint } from '../../../model/endpoint';
import { AUTOMATION_TYPE, JIRA_APP_ID } from '../../../model/message';
import type { FieldProblem } from '../../../platform/refusal';
import { CATALOG } from '../../event-types';
import { isSiteType, selectEventTypeOutlines } from '../../save-endpoint';

type Settings = Pick<Endpoint, 'appId' | 'eventTypes' | 'options'>;

/** Another application gets whatever is posted to it, so nothing can be said of its types. */
export async function subscriptionWarnings(endpoint: Settings): Promise<FieldProblem[]> {
  return endpoint.appId === JIRA_APP_ID ? [...(await unknownTypes(endpoint)), ...idleFilters(endpoint)] : [];
}

/** The types that it subscribes to by name, and that both the catalog and a program have defined. */
export async function sharedTypesOf(endpoint: Settings): Promise<string[]> {
  const named = CATALOG.map(({ type }) => type).filter((type) => !isSiteType(type) && namesType(endpoint, type));
  if (endpoint.appId !== JIRA_APP_ID || named.length === 0) return [];
  return (await selectEventTypeOutlines()).map(({ name }) => name).filter((name) => named.includes(name));
}

export function sharedTypeWarning(type: string): FieldProblem {
  return {
    path: ['eventTypes'],
    message: `${type} names both an event of the site's and a message that a program posts. Only a posted one has the header webhook-posted.`,
  };
}

async function unknownTypes({ eventTypes }: Settings): Promise<FieldProblem[]> {
  const notBuiltIn = eventTypes?.filter((one) => !CATALOG.some(({ type }) => coversType(one, type))) ?? [];
  const registered = notBuiltIn.length > 0 ? await selectEventTypeOutlines() : [];
  return notBuiltIn
    .filter((one) => !registered.some(({ name }) => coversType(one, name)))
    .map((one) => ({
      path: ['eventTypes'],
      message: `There is no event type “${one}”. Only a message that is posted with that type would be sent.`,
    }));
}

function idleFilters({ eventTypes, options }: Settings): FieldProblem[] {
  const gets = (...types: string[]): boolean =>
    eventTypes?.some((one) => types.some((type) => coversType(one, type))) ?? true;
  const onlyDeletions = eventTypes?.every((one) => one === 'issue.deleted') ?? false;
  const { changedFields, toStatuses, priorities, restricted } = options;
  const messages = {
    automation:
      !options.automation &&
      eventTypes?.includes(AUTOMATION_TYPE) &&
      `No rule can send ${AUTOMATION_TYPE} here until the endpoint allows Automation rules.`,
    changedFields:
      changedFields &&
      !gets('issue.updated') &&
      `The changed fields (${changedFields.join(', ')}) filter only “Issue updated” (issue.updated), which is not among the events.`,
    toStatuses:
      toStatuses &&
      !gets('issue.updated', 'issue.transitioned') &&
      `The statuses (${toStatuses.join(', ')}) filter only issue.updated and issue.transitioned, and neither is among the events.`,
    priorities:
      priorities &&
      onlyDeletions &&
      `Jira cannot tell a deleted issue's priority, so ${priorities.join(', ')} matches nothing unless other issue events are sent too.`,
    restricted:
      restricted === 'withhold' &&
      onlyDeletions &&
      'Jira cannot tell whether a deleted issue was secured, so every issue.deleted is withheld unless other issue events are sent too.',
  };
  return Object.entries(messages).flatMap(([name, message]) => (message ? { path: ['options', name], message } : []));
}
