import { endpointName } from '../../admin/endpoint-lookup';
import { publish } from '../../events/publish';
import type { Endpoint } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { logFault } from '../../platform/log';
import { parseInput, Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';
import { selectEndpoint } from '../../store/endpoints';
import { ruleEvent } from './event';
import { type ActionInput, actionInput, dataMembers } from './input';
import { readIssueAsUser } from './read-issue';

/** Errors stop the rule, show in its audit log and are mailed to its owner. */
export type ActionResult = { messageId: string } | { errors: { message: string }[] };

const FAULT =
  "Hookline's storage failed, and the event may not have been stored. A Jira admin can look for it under Deliveries before you run the rule again.";

/** Never throws, since the audit log would show only a general error. */
export async function runAction(inputs: unknown, accountId: string | undefined): Promise<ActionResult> {
  try {
    return { messageId: await send(parseInput(actionInput, inputs), accountId) };
  } catch (error) {
    if (error instanceof Refusal)
      return { errors: (error.problems.length ? error.problems : [error]).map(({ message }) => ({ message })) };
    logFault('an Automation action', error);
    return { errors: [{ message: FAULT }] };
  }
}

async function send(input: ActionInput, accountId: string | undefined): Promise<string> {
  const members = { name: input.name ?? null, ...dataMembers(input.data), atlassianId: accountId };
  const endpoint = await endpointForRules(input.endpointId);
  const issue = input.issueKey ? await readIssueAsUser(input.issueKey, endpoint.options.fields ?? []) : undefined;
  // The pipeline would withhold it too, but there the rule's author could not learn of it.
  if (endpoint.options.restricted === 'withhold' && issue?.fields?.security)
    throw new Refusal(
      'forbidden',
      `${issue.key} has a security level, and the endpoint ${endpointName(endpoint)} withholds such issues. Nothing was sent.`,
    );
  const message = ruleEvent(endpoint.id, issue, members);
  // The second try has the same id, so it adds nothing if the first did commit.
  await publish([message]).catch(() => publish([message]));
  if (endpoint.status === 'disabled')
    throw new Refusal(
      'conflict',
      `The endpoint ${endpointName(endpoint)} is disabled. Hookline has kept the event, and a Jira admin can replay it after enabling the endpoint.`,
    );
  return message.id;
}

/** One answer whether or not the endpoint exists: a rule's author may know only of those that are open to rules. */
async function endpointForRules(idOrUid: string): Promise<Endpoint> {
  const endpoint = await selectEndpoint(JIRA_APP_ID, clip(idOrUid, 256));
  if (endpoint?.options.automation) return endpoint;
  throw new Refusal(
    'forbidden',
    `The endpoint ${clip(idOrUid, 80)} does not exist, or does not allow Automation rules. A Jira admin can allow them in the endpoint's settings in Hookline.`,
  );
}
