// What the form says of settings that work, but at a price: a call to Jira for each event, or deletions that go unseen.
import { mayAskJira } from '../../delivery/jira/enrich';
import { coversType } from '../../endpoints/subscription';
import type { Endpoint } from '../../model/endpoint';
import { type JqlPlan, leavesOf } from '../../model/jql-plan';

const LIST = new Intl.ListFormat('en-GB');

function isAnsweredByEvents(plan: JqlPlan): boolean {
  return leavesOf(plan).every((leaf) => typeof leaf === 'object' && leaf.values.every(({ ids }) => ids.length > 0));
}

/** Events of other projects are left out with no call. */
function isBoundByProject(plan: JqlPlan): boolean {
  if (typeof plan === 'string') return false;
  if ('field' in plan)
    return plan.field === 'project' && !plan.isNegated && plan.values.every(({ ids }) => ids.length > 0);
  return 'all' in plan ? plan.all.some(isBoundByProject) : plan.any.every(isBoundByProject);
}

function readNotes({ options }: Endpoint): string[] {
  const causes = Object.entries({
    'withholding restricted content': options.restricted === 'withhold',
    'the priority filter': options.priorities,
    'more fields': options.fields,
    "Jira's own format": options.format === 'jira',
  }).flatMap(([cause, isSet]) => (isSet ? cause : []));
  if (causes.length === 0) return [];
  const twice =
    options.condition && options.fields && options.coalesce ? ' With a condition as well, an edit costs two.' : '';
  return [
    `Each event costs a call to Jira, for ${LIST.format(causes)}. All endpoints that get the event share that call.${twice}`,
  ];
}

function jqlNotes({ options, eventTypes, jqlPlan }: Endpoint): string[] {
  if (!options.jql || !jqlPlan) return [];
  const takesDeletions = eventTypes?.some((type) => coversType(type, 'issue.deleted')) ?? true;
  const isAnswered = isAnsweredByEvents(jqlPlan);
  const events =
    options.projects || isBoundByProject(jqlPlan)
      ? 'that the other filters and clauses let through'
      : 'on the whole site, unless another clause rules it out';
  const known = 'only if an earlier event of that issue was sent here';
  return [
    isAnswered
      ? []
      : `An event cannot answer all of this JQL, so it costs a search in Jira for each event ${events}. Clauses on the project, type, status, key and account ids cost nothing.`,
    takesDeletions && !isAnswered
      ? `Jira cannot search for a deleted issue. Where the answer depends on the search, a deletion is sent ${known}.`
      : [],
    takesDeletions && isAnswered && options.restricted === 'withhold'
      ? `Jira cannot tell whether a deleted issue was restricted, so its deletion is sent ${known}.`
      : [],
  ].flat();
}

export function costNotes(endpoint: Endpoint): string[] {
  return mayAskJira(endpoint) ? [...readNotes(endpoint), ...jqlNotes(endpoint)] : [];
}
