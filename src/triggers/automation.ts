import { type ActionResult, runAction } from '../features/automation/action';
import { FORM_OPERATIONS, requireRuleAuthor } from '../features/automation/operations';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';
import { textAt } from '../platform/json';
import { resolverHandler } from '../platform/resolver';

/** "Send with Hookline". Automation passes the inputs with their smart values resolved. */
export function handler(inputs: unknown, context: unknown): Promise<ActionResult> {
  return runInvocation(INVOCATION_LIMITS.standardSeconds, 'automation', () =>
    runAction(inputs, textAt(context, 'principal', 'accountId')),
  );
}

export const formHandler = resolverHandler('automation', FORM_OPERATIONS, () => requireRuleAuthor().then(() => ({})));
