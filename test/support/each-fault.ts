import { expect } from 'vitest';
import type { PlatformCall } from '../../sandbox/forge/faults';
import { MINUTE } from './site';

/** Long enough for the sweeper to find what a killed request left. */
export const SETTLED = 11 * MINUTE;

const FAULTS = [{ fail: 'before' }, { fail: 'after' }, { kill: 'before' }, { kill: 'after' }, { commitAfterMs: 9000 }];

/**
 * Makes one request again and again on one site, with each kind of fault at each of its platform calls. `arrange` sets
 * up what the request changes, and gives the `request` and the `check`, which gets its answer and the fault.
 */
export async function withEachFault(site, arrange, faults = FAULTS) {
  let struck = 0;
  for (let target = 0; struck === target * faults.length; target++) {
    for (const fault of faults) {
      const { request, check } = await arrange();
      let seen = 0;
      let call: PlatformCall | undefined;
      // The last round finds no call left to strike, which is how the loop ends.
      const interceptor = (each) => {
        if (!['api-handler', 'admin-resolver'].includes(each.invocation.functionKey) || seen++ !== target)
          return undefined;
        call = each;
        return fault;
      };
      site.sandbox.runtime.interceptors.add(interceptor);
      const answer = await request();
      site.sandbox.runtime.interceptors.delete(interceptor);
      await check(answer, fault).catch((error) => {
        error.message = `${JSON.stringify(fault)} at ${call?.path} ${call?.body.slice(0, 120)}: ${error.message}`;
        throw error;
      });
      if (!call) break;
      struck += 1;
    }
  }
  expect(struck).toBeGreaterThan(0);
}

/** A request may answer with an error only if it cannot know that the change was made. */
export function expectHonest({ status }, fault, isMade) {
  if (status < 300) expect(isMade).toBe(true);
  else if (fault.fail === 'before') expect(isMade).toBe(false);
}
