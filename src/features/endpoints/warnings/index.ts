// Settings that are valid, and unlikely to do what was meant. Each warning names the value.

import { pathNameWarnings } from '../../../endpoints/endpoint-input';
import { JSONATA_OPTIONS } from '../../../endpoints/options-input';
import { urlWarnings } from '../../../endpoints/url-variables';
import type { Endpoint } from '../../../model/endpoint';
import type { FieldProblem } from '../../../platform/refusal';
import { typographyAt } from '../../../transform/straighten';
import { expressionWarnings } from './expressions';
import { nameWarnings } from './names';
import { sharedTypesOf, sharedTypeWarning, subscriptionWarnings } from './subscription';

const MOST_WARNINGS = 20;

const at = (field: string, messages: string[]): FieldProblem[] =>
  messages.map((message) => ({ path: [field], message }));

export async function warningsFor(
  endpoint: Pick<Endpoint, 'appId' | 'uid' | 'url' | 'eventTypes' | 'options'>,
): Promise<FieldProblem[]> {
  const [ofSubscription, shared, ofNames] = await Promise.all([
    subscriptionWarnings(endpoint),
    sharedTypesOf(endpoint),
    nameWarnings(endpoint),
  ]);
  return [
    ...at('url', urlWarnings(endpoint)),
    ...at('uid', pathNameWarnings(endpoint.uid)),
    ...ofSubscription,
    ...shared.map(sharedTypeWarning),
    ...ofNames,
    ...typographyWarningsOf(endpoint),
    ...expressionWarnings(endpoint, shared.length > 0),
  ].slice(0, MOST_WARNINGS);
}

/** Each at its option, which is where the form shows it. */
function typographyWarningsOf(endpoint: Pick<Endpoint, 'options'>): FieldProblem[] {
  return typographyAt(endpoint, [...JSONATA_OPTIONS, 'options.jql']).map(({ path, message }) => ({
    path: path.slice(0, 2),
    message: `${path.slice(1).join('.')}: ${message}`,
  }));
}
