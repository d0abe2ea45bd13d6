import { INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import type { JsonObject } from '../../src/platform/json';
import { Refusal } from '../../src/platform/refusal';
import { ADMIN } from '../jira/people';
import { type ActionModule, automationActionsOf } from './manifest';
import type { Platform } from './platform';
import { InvokeError } from './resolvers';
import type { Runtime } from './runtime';

export interface ActionRun {
  /** With their smart values already resolved. */
  inputs: JsonObject;
  /** The user of the action's connection. */
  accountId?: string;
  /** Whether that user has allowed the app to act as them. Nobody is there to be asked while a rule runs. */
  hasConsented?: boolean;
}

/** Runs the app's Automation action as a rule does, and gives what it returned. */
export async function callAction(
  { manifest, clock }: Platform,
  runtime: Runtime,
  { inputs, accountId = ADMIN, hasConsented = true }: ActionRun,
): Promise<unknown> {
  const [action] = automationActionsOf(manifest);
  if (!action) throw new InvokeError(404, 'The manifest offers Automation no action.');
  refuseUnsavable(action, inputs);
  runtime.callers.consenting[hasConsented ? 'add' : 'delete'](accountId);
  const result = await clock.until(
    runtime.invoke({
      functionKey: action.function,
      moduleKey: action.key,
      accountId,
      payload: inputs,
      timeoutSeconds: INVOCATION_LIMITS.standardSeconds,
    }),
  );
  if (result.status !== 'returned') throw new InvokeError(500, `The action failed: ${result.reason}`);
  return result.value;
}

/** Automation does not save a rule whose inputs differ from those that the manifest declares. */
function refuseUnsavable({ inputs: declared }: ActionModule, inputs: JsonObject): void {
  const undeclared = Object.keys(inputs).filter((name) => !Object.hasOwn(declared, name));
  const problems = [
    ...undeclared.map((name) => `The action has no input ${name}.`),
    ...Object.entries(declared).flatMap(([name, { type, required }]) => {
      const value = inputs[name];
      if (value === undefined) return required ? `The input ${name} is required.` : [];
      const fits = type === 'integer' ? Number.isInteger(value) : typeof value === type;
      return fits ? [] : `The input ${name} must be of type ${type}.`;
    }),
  ];
  if (problems.length > 0) throw new Refusal('invalid', problems.join(' '));
}
