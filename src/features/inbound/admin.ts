import { webTrigger } from '@forge/api';
import { z } from 'zod';
import { audited } from '../../admin/audited';
import { changedNames } from '../../admin/changed-names';
import { byId, idInput, iteratorInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { readable } from '../../admin/readable';
import { operation } from '../../platform/resolver';
import { withStraightQuotes } from '../../transform/straighten';
import { actionFilterInput, approveAction, getAction, listActions, rejectAction, rejectionInput } from './actions';
import { ruleInput } from './input';
import { listRefusals } from './refusals';
import { checkProjects, sourceWarnings, warningsOf } from './rule-warnings';
import { createRule, createSourceWithRule, deleteRule, getRule, listRules, replaceRule } from './rules';
import { sendTest, testInput } from './send-test';
import { SENDERS } from './senders';
import { listSources } from './source-store';
import {
  deleteSource,
  getSource,
  newSourceInput,
  pathOf,
  rotateSourceSecret,
  sourceChangesInput,
  sourceRotationInput,
  updateSource,
} from './sources';
import type { Action } from './tables';

const bySource = z.object({ identifier: idInput });

/** Not by its title, which holds the sender's words and may name a person. */
const nameOf = ({ source, id }: Action): string => `${source}: ${id}`;

export const inboundOperations = {
  listSources: operation(nothing, () => listSources()),

  getSource: operation(bySource, async ({ identifier }) => {
    const source = await getSource(identifier);
    const url = (await webTrigger.getUrl('api')) + pathOf(source);
    const { setup, sample, rule } = SENDERS[source.sender];
    const rules = await listRules(source);
    const projectWarnings = await checkProjects(rules);
    return {
      ...{ ...source, url, sample, setup: setup(url, source), suggestedRule: rule },
      rules: rules.map((own) => ({
        ...withStraightQuotes(own, ['fields.*']),
        warnings: [...projectWarnings(own), ...warningsOf(own)],
      })),
      warnings: sourceWarnings(source),
      refusals: await listRefusals(source),
    };
  }),

  testSource: audited(testInput.extend(bySource.shape), async ({ identifier, ...request }) => ({
    action: 'Sent an inbound source a test request',
    target: identifier,
    result: { id: await sendTest(await getSource(identifier), request) },
  })),

  createSource: audited(newSourceInput, async (input) => {
    const apiUrl = await webTrigger.getUrl('api');
    const source = await createSourceWithRule(input);
    const { identifier, secret } = source;
    return {
      action: 'Created an inbound source',
      target: identifier,
      result: { identifier, secret, url: apiUrl + pathOf(source) },
    };
  }),

  updateSource: audited(sourceChangesInput.extend(bySource.shape), async ({ identifier, ...changes }) => {
    const source = await getSource(identifier);
    await updateSource(source, changes);
    return {
      action: 'Changed an inbound source',
      target: `${identifier}: ${changedNames(source, changes).join(', ')}`,
    };
  }),

  rotateSourceSecret: audited(sourceRotationInput.extend(bySource.shape), async ({ identifier, ...rotation }) => ({
    action: "Rotated an inbound source's secret",
    target: identifier,
    result: await rotateSourceSecret(await getSource(identifier), rotation),
  })),

  deleteSource: audited(bySource, async ({ identifier }) => {
    await deleteSource(await getSource(identifier));
    return { action: 'Deleted an inbound source', target: identifier };
  }),

  saveRule: audited(
    ruleInput.safeExtend({ ...bySource.shape, id: idInput.optional() }),
    async ({ identifier, id, ...settings }) => {
      const source = await getSource(identifier);
      const rule = await (id ? replaceRule(source, id, settings) : createRule(source, settings));
      return {
        action: id ? 'Changed a rule' : 'Created a rule',
        target: `${identifier}: ${rule.name}`,
        result: { id: rule.id },
      };
    },
  ),

  deleteRule: audited(bySource.extend(byId.shape), async ({ identifier, id }) => {
    const source = await getSource(identifier);
    const { name } = await getRule(source, id);
    await deleteRule(source, id);
    return { action: 'Deleted a rule', target: `${identifier}: ${name}` };
  }),

  listActions: operation(actionFilterInput.extend({ iterator: iteratorInput }), ({ iterator, ...filter }) =>
    listActions(filter, { limit: PAGE_ROWS, iterator }),
  ),

  getAction: operation(byId, async ({ id }) => {
    const action = await getAction(id);
    return { ...action, payload: action.payload && readable(action.payload) };
  }),

  approveAction: audited(byId, async ({ id }) => ({
    action: 'Approved an action',
    target: nameOf(await approveAction(id)),
  })),

  rejectAction: audited(rejectionInput.extend(byId.shape), async ({ id, reason }) => ({
    action: 'Rejected an action',
    target: nameOf(await rejectAction(id, reason)),
  })),
};
