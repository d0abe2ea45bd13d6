import { z } from 'zod';
import { pageQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { listShape, warningsShape } from '../../api/shapes';
import { listOut } from '../../api/wire';
import { rotationWarnings } from '../../endpoints/signing-secret';
import { actionFilterInput, approveAction, getAction, listActions, rejectAction, rejectionInput } from './actions';
import { ruleInput } from './input';
import { listRefusals } from './refusals';
import { createRule, createSourceWithRule, deleteRule, getRule, listRules, replaceRule } from './rules';
import { sendTest, testInput } from './send-test';
import { listSources, readSourceKeys } from './source-store';
import {
  deleteSource,
  getSource,
  newSourceInput,
  rotateSourceSecret,
  sourceChangesInput,
  sourceRotationInput,
  updateSource,
} from './sources';
import type { Source } from './types';
import {
  actionDetailOut,
  actionDetailShape,
  actionOut,
  actionShape,
  refusalOut,
  refusalShape,
  ruleOut,
  ruleShape,
  sourceOut,
  sourceShape,
} from './wire';

const SOURCES = '/inbound/source';
const SOURCE = `${SOURCES}/:source`;
const RULE = `${SOURCE}/rule/:rule`;
const ACTION = '/inbound/action/:action';
/** Sources and rules are few enough to be listed whole. */
const ONE_PAGE = { iterator: null, prevIterator: null, done: true };

const sourceIn = (params: Record<string, string>): Promise<Source> => getSource(params.source ?? '');

export const INBOUND_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: SOURCES,
    summary: 'List inbound sources',
    reach: 'site',
    response: listShape(sourceShape),
    run: async () => listOut({ rows: await listSources(), ...ONE_PAGE }, sourceOut),
  }),
  route({
    method: 'POST',
    path: SOURCES,
    summary: 'Create an inbound source',
    reach: 'site',
    body: newSourceInput,
    response: sourceShape.extend({ secret: z.string().describe('Shown only here.') }),
    status: 201,
    async run({ body }) {
      const { secret, ...source } = await createSourceWithRule(body);
      return { ...sourceOut(source), secret };
    },
  }),
  route({
    method: 'GET',
    path: SOURCE,
    summary: 'Get an inbound source',
    reach: 'site',
    response: sourceShape,
    run: async ({ params }) => sourceOut(await sourceIn(params)),
  }),
  route({
    method: 'PATCH',
    path: SOURCE,
    summary: 'Change an inbound source',
    reach: 'site',
    body: sourceChangesInput,
    response: sourceShape,
    run: async ({ params, body }) => sourceOut(await updateSource(await sourceIn(params), body)),
  }),
  route({
    method: 'DELETE',
    path: SOURCE,
    summary: 'Delete an inbound source and its rules',
    reach: 'site',
    run: async ({ params }) => deleteSource(await sourceIn(params)),
  }),
  route({
    method: 'POST',
    path: `${SOURCE}/secret/rotate`,
    summary: "Rotate an inbound source's secret",
    reach: 'site',
    body: sourceRotationInput,
    response: z.object({ secret: z.string().describe('Shown only here.'), warnings: warningsShape }),
    async run({ params, body }) {
      const source = await sourceIn(params);
      const warnings = rotationWarnings(await readSourceKeys(source), body);
      return { secret: await rotateSourceSecret(source, body), warnings };
    },
  }),
  route({
    method: 'POST',
    path: `${SOURCE}/test`,
    summary: 'Send an inbound source a test request',
    reach: 'site',
    body: testInput,
    response: actionDetailShape,
    run: async ({ params, body }) => actionDetailOut(await getAction(await sendTest(await sourceIn(params), body))),
  }),
  route({
    method: 'GET',
    path: `${SOURCE}/refusal`,
    summary: "List a source's recent refused requests, newest first",
    reach: 'site',
    response: listShape(refusalShape),
    run: async ({ params }) => listOut({ rows: await listRefusals(await sourceIn(params)), ...ONE_PAGE }, refusalOut),
  }),
  route({
    method: 'GET',
    path: `${SOURCE}/rule`,
    summary: "List a source's rules, in the order in which they are tried",
    reach: 'site',
    response: listShape(ruleShape),
    run: async ({ params }) => listOut({ rows: await listRules(await sourceIn(params)), ...ONE_PAGE }, ruleOut),
  }),
  route({
    method: 'POST',
    path: `${SOURCE}/rule`,
    summary: 'Create an inbound rule',
    reach: 'site',
    body: ruleInput,
    response: ruleShape,
    status: 201,
    run: async ({ params, body }) => ruleOut(await createRule(await sourceIn(params), body)),
  }),
  route({
    method: 'GET',
    path: RULE,
    summary: 'Get an inbound rule',
    reach: 'site',
    response: ruleShape,
    run: async ({ params }) => ruleOut(await getRule(await sourceIn(params), params.rule ?? '')),
  }),
  route({
    method: 'PUT',
    path: RULE,
    summary: 'Replace an inbound rule',
    reach: 'site',
    body: ruleInput,
    response: ruleShape,
    run: async ({ params, body }) => ruleOut(await replaceRule(await sourceIn(params), params.rule ?? '', body)),
  }),
  route({
    method: 'DELETE',
    path: RULE,
    summary: 'Delete an inbound rule',
    reach: 'site',
    run: async ({ params }) => deleteRule(await sourceIn(params), params.rule ?? ''),
  }),
  route({
    method: 'GET',
    path: '/inbound/action',
    summary: 'List inbound actions',
    reach: 'site',
    query: pageQuery.extend(actionFilterInput.shape),
    response: listShape(actionShape),
    run: async ({ query }) => listOut(await listActions(query, query), actionOut),
  }),
  route({
    method: 'GET',
    path: ACTION,
    summary: 'Get an inbound action, with its request and its mapped fields',
    reach: 'site',
    response: actionDetailShape,
    run: async ({ params }) => actionDetailOut(await getAction(params.action ?? '')),
  }),
  route({
    method: 'POST',
    path: `${ACTION}/approve`,
    summary: 'Approve an inbound action',
    reach: 'site',
    response: actionShape,
    run: async ({ params }) => actionOut(await approveAction(params.action ?? '')),
  }),
  route({
    method: 'POST',
    path: `${ACTION}/reject`,
    summary: 'Reject an inbound action',
    reach: 'site',
    body: rejectionInput,
    response: actionShape,
    run: async ({ params, body }) => actionOut(await rejectAction(params.action ?? '', body.reason)),
  }),
];
