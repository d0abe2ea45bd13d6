import { expect } from 'vitest';
import { startSite } from './site';

/**
 * Runs a scenario once for each platform call that it makes, killing the invocation just before that call,
 * and once more killing it just after. `arrange` sets a fresh site up and returns the scenario, which also asserts.
 */
export async function withEachKill(arrange, counts = () => true) {
  const killedAt = [];
  for (let target = 0; killedAt.length === 2 * target; target++) {
    for (const when of ['before', 'after']) {
      const site = await startSite();
      const scenario = await arrange(site);
      let seen = 0;
      let killed: string | undefined;
      // The last round finds no call left to strike, which is how the loop ends.
      site.sandbox.runtime.interceptors.add((call) => {
        if (!counts(call) || seen++ !== target) return undefined;
        killed = `${when} ${call.invocation.functionKey}'s ${call.kind} call ${call.body.slice(0, 80)}`;
        return { kill: when };
      });
      await scenario().catch((error) => {
        error.message = `Killed ${killed}: ${error.message}`;
        throw error;
      });
      await site.close();
      if (killed) killedAt.push(killed);
    }
  }
  expect(killedAt.length).toBeGreaterThan(0);
  return killedAt;
}
