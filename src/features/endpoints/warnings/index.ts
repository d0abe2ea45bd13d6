// Settings that are valid, and can never match. Each warning names the value.
import type { Endpoint } from '../../../model/endpoint';
import type { FieldProblem } from '../../../platform/refusal';
import { expressionWarnings } from './expressions';
import { nameWarnings } from './names';
import { subscriptionWarnings } from './subscription';

const MOST_WARNINGS = 20;

export async function warningsFor(
  endpoint: Pick<Endpoint, 'appId' | 'eventTypes' | 'options'>,
): Promise<FieldProblem[]> {
  const [ofSubscription, ofNames] = await Promise.all([subscriptionWarnings(endpoint), nameWarnings(endpoint)]);
  return [...ofSubscription, ...ofNames, ...expressionWarnings(endpoint)].slice(0, MOST_WARNINGS);
}
