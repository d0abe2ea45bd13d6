import type { ReactNode } from 'react';
import type { PlacedModule } from '../frame-data';
import { draw, type ForgeDoc } from './draw';
import { createHistory } from './history';
import { reportProblem } from './problems';
import { keepRuleInputs, ruleInputs } from './rule-inputs';
import { ask, request } from './server';

export interface Showing {
  module: PlacedModule;
  accountId: string;
  issue: string | undefined;
}

type Answers = Record<string, (data: never) => unknown>;

/** Runs a module's bundle as Forge does: in a hidden frame, which reaches the page only through `__bridge`. */
export async function runModule(showing: Showing, onDraw: (tree: ReactNode) => void): Promise<void> {
  const code = await (await request(`/ui/resources/${showing.module.resource}`)).text();
  const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { hidden: true }));
  const realm = frame.contentWindow as Window & typeof globalThis;
  const answers = answersFor(showing, onDraw);
  const callBridge = async (name: string, data: never): Promise<unknown> => {
    try {
      const answer = answers[name] ?? (() => refuse(`The sandbox does not answer the bridge call "${name}".`));
      return await answer(data);
    } catch (error) {
      // The app's `instanceof Error` knows only its own frame's class.
      throw new realm.Error((error as Error).message);
    }
  };
  Object.assign(realm, { __bridge: { callBridge } });
  // A hidden frame never has the focus that its own clipboard asks for. Forge does not say what UI Kit's gets.
  Object.defineProperty(realm.navigator, 'clipboard', { value: navigator.clipboard });
  realm.addEventListener('error', ({ message }) => reportProblem(`The app threw: ${message}`));
  realm.addEventListener('unhandledrejection', ({ reason }) => reportProblem(`The app left unhandled: ${reason}`));
  realm.document.head.append(Object.assign(realm.document.createElement('script'), { text: code }));
}

function answersFor({ module, accountId, issue }: Showing, onDraw: (tree: ReactNode) => void): Answers {
  const place = { module: module.key, accountId, issue };
  const isAction = module.type === 'action';
  const ofRule = isAction ? { extension: { type: module.type, data: { inputs: ruleInputs.value } } } : {};
  return {
    reconcile: ({ forgeDoc }: { forgeDoc: ForgeDoc }) => onDraw(forgeDoc.children.map(draw)),
    onError: ({ error }: { error: Error }) => reportProblem(`The app threw: ${error.message}`),
    invoke: ({ functionKey, payload }: { functionKey: string; payload: unknown }) =>
      ask('/invoke', { ...place, functionKey, payload }),
    getContext: async () => ({
      ...(await ask<object>('/ui/context', place)),
      ...ofRule,
      locale: navigator.language,
      timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      theme: { colorMode: document.documentElement.dataset.colorMode },
    }),
    submit: (inputs: object) => (isAction ? keepRuleInputs(inputs) : refuse("Only an action's form can call submit.")),
    createHistory: () =>
      issue === undefined && !isAction
        ? createHistory(module.path)
        : refuse('Only a full page can call createHistory.'),
  };
}

function refuse(problem: string): never {
  reportProblem(problem);
  throw new Error(problem);
}
