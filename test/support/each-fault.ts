import { expect } from 'vitest';
import type { PlatformCall } from '../../sandbox/forge/faults';

const FAULTS = [{ fail: 'before' }, { fail: 'after' }, { kill: 'before' }, { kill: 'after' }, { commitAfterMs: 9000 }];

/**
 * Makes one request again and again on one site, with each kind of fault at each of its platform calls. `arrange` sets
 * up what the request changes, and gives the `request` and the `check`, which gets its answer and the fault.
 */
export async function withEachFault(site, arrange) {
  let struck = 0;
  for (let target = 0; struck === target * FAULTS.length; target++) {
    for (const fault of FAULTS) {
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
