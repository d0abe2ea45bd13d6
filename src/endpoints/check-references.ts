import type { EndpointSettings } from '../model/endpoint';
import type { JqlPlan } from '../model/jql-plan';
import { JIRA_APP_ID } from '../model/message';
import { invalidFields } from '../platform/refusal';
import { selectTransforms } from '../store/transforms';
import { planForSaving } from './jql/plan';

/**
 * Checks what the options refer to elsewhere, and gives the plan of their JQL. What did not change is not checked, so it
 * cannot block another edit.
 */
export async function checkReferences(
  appId: string,
  { options: before }: EndpointSettings,
  { options: { namedTransform, jql }, jqlPlan }: EndpointSettings,
): Promise<JqlPlan | undefined> {
  if (namedTransform && namedTransform !== before.namedTransform) {
    const [found] = await selectTransforms([namedTransform]);
    if (!found)
      throw invalidFields({ path: ['options', 'namedTransform'], message: `No transform is named ${namedTransform}.` });
  }
  // No other application's query is ever run, and Jira's answer would tell it which projects exist.
  return appId === JIRA_APP_ID && jql && jql !== before.jql ? planForSaving(jql) : jqlPlan;
}

/** A rule sends the site's data, which only the built-in application gets. */
export function checkAutomation(appId: string, automation: boolean | null | undefined): void {
  if (automation && appId !== JIRA_APP_ID)
    throw invalidFields({
      path: ['options', 'automation'],
      message: 'Automation rules can send only to endpoints of the Jira application.',
    });
}
