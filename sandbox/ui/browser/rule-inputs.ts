import { Store } from './store';

const KEY = 'sandbox-rule-inputs';

/** What the action's form last submitted. It outlasts a reload, as a saved rule does. */
export const ruleInputs = new Store<Record<string, unknown>>(JSON.parse(sessionStorage.getItem(KEY) ?? '{}'));

export function keepRuleInputs(inputs: object): void {
  const json = JSON.stringify(inputs);
  sessionStorage.setItem(KEY, json);
  ruleInputs.set(JSON.parse(json));
}
