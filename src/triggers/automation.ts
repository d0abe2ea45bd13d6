import { type ActionResult, runAction } from '../features/automation/action';
import { FORM_OPERATIONS, requireRuleAuthor } from '../features/automation/operations';
import { withBudget } from '../platform/budget';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { textAt } from '../platform/json';
import { resolverHandler } from '../platform/resolver';

/** "Send with Hookline". Automation passes the inputs with their smart values resolved. */
export function handler(inputs: unknown, context: unknown): Promise<ActionResult> {
  return withBudget(INVOCATION_LIMITS.standardSeconds, () =>
    runAction(inputs, textAt(context, 'principal', 'accountId')),
  );
}

export const formHandler = resolverHandler(FORM_OPERATIONS, requireRuleAuthor);
