import type { Endpoint } from '../../model/endpoint';
import { unique } from '../../platform/collections';
import { storeLearnt } from '../../store/endpoints';
import { planQueries } from './plan';

/** Each may cost a statement. */
export const PLANS_AT_ONCE = 25;

/** Has Jira parse these endpoints' queries, and gives each its plan, here and in the store. Throws a JiraError. */
export async function learnPlans(endpoints: Endpoint[]): Promise<void> {
  const queries = unique(endpoints.flatMap(({ options }) => options.jql ?? []));
  if (queries.length === 0) return;
  const plans = await planQueries(queries);
  for (const endpoint of endpoints) {
    const jqlPlan = plans[queries.indexOf(endpoint.options.jql ?? '')];
    if (JSON.stringify(jqlPlan) !== JSON.stringify(endpoint.jqlPlan)) await storeLearnt(endpoint, { jqlPlan });
    endpoint.jqlPlan = jqlPlan;
  }
}
