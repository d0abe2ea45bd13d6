// Settings that are valid, and unlikely to do what was meant. Each warning names the value.

import { JSONATA_OPTIONS } from '../../../endpoints/options-input';
import type { Endpoint } from '../../../model/endpoint';
import type { FieldProblem } from '../../../platform/refusal';
import { typographyAt } from '../../../transform/straighten';
import { expressionWarnings } from './expressions';
import { nameWarnings } from './names';
import { subscriptionWarnings } from './subscription';

const MOST_WARNINGS = 20;

export async function warningsFor(
  endpoint: Pick<Endpoint, 'appId' | 'eventTypes' | 'options'>,
): Promise<FieldProblem[]> {
  const [ofSubscription, ofNames] = await Promise.all([subscriptionWarnings(endpoint), nameWarnings(endpoint)]);
  return [...ofSubscription, ...ofNames, ...typographyWarningsOf(endpoint), ...expressionWarnings(endpoint)].slice(
    0,
    MOST_WARNINGS,
  );
}

/** Each at its option, which is where the form shows it. */
function typographyWarningsOf(endpoint: Pick<Endpoint, 'options'>): FieldProblem[] {
  return typographyAt(endpoint, [...JSONATA_OPTIONS, 'options.jql']).map(({ path, message }) => ({
    path: path.slice(0, 2),
    message: `${path.slice(1).join('.')}: ${message}`,
  }));
}
