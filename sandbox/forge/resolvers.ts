import { INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import type { Jira } from '../jira/jira';
import { uiModulesOf } from './manifest';
import { ENVIRONMENT_ID, type Platform, SITE } from './platform';
import type { Runtime } from './runtime';

export interface ResolverCall {
  /** A UI module's key, or its type when the manifest has one of that type. */
  module: string;
  functionKey: string;
  payload?: unknown;
  accountId?: string;
  /** The key or id of the issue that an issue module is shown on. */
  issue?: string;
}

/** What the bridge's `invoke` would reject with. */
export class InvokeError extends Error {
  constructor(
    readonly status: 400 | 404 | 413 | 429 | 500,
    message: string,
  ) {
    super(message);
  }
}

/** The context that Forge gives a UI module, in the browser and in its resolver. */
export function contextOf(
  { manifest }: Platform,
  jira: Jira,
  call: Pick<ResolverCall, 'module' | 'accountId' | 'issue'>,
) {
  const module = uiModulesOf(manifest).find(({ key, type }) => key === call.module || type === call.module);
  if (!module) throw new InvokeError(404, `The manifest has no UI module ${call.module}.`);
  const issue = call.issue === undefined ? undefined : jira.findIssue(call.issue);
  if (call.issue !== undefined && !issue) throw new InvokeError(404, `The sandbox's Jira has no issue ${call.issue}.`);
  const place = issue && { issue: { id: issue.id, key: issue.key }, project: issue.fields.project };
  const context = {
    accountId: call.accountId,
    cloudId: SITE.cloudId,
    siteUrl: SITE.url,
    moduleKey: module.key,
    localId: `${manifest.app.id.replace('::app/', '::extension/')}/${ENVIRONMENT_ID}/static/${module.key}`,
    environmentId: ENVIRONMENT_ID,
    environmentType: 'PRODUCTION',
    extension: { type: module.type, ...place },
  };
  return { module, context };
}

export async function callResolver(
  platform: Platform,
  runtime: Runtime,
  jira: Jira,
  call: ResolverCall,
): Promise<unknown> {
  const { module, context } = contextOf(platform, jira, call);
  if (!module.resolver) throw new InvokeError(404, `The module ${module.key} has no resolver.`);
  if (Buffer.byteLength(JSON.stringify(call.payload ?? {})) > INVOCATION_LIMITS.invokeRequestBytes)
    throw new InvokeError(413, 'An invoke payload may have at most 500 KB.');
  if (!runtime.callers.admit(call.accountId)) throw new InvokeError(429, 'Too many invocations in this minute.');
  const hadConsented = runtime.callers.consenting.has(call.accountId ?? '');
  const result = await platform.clock.until(
    runtime.invoke({
      functionKey: module.resolver.function,
      moduleKey: module.key,
      accountId: call.accountId,
      timeoutSeconds: INVOCATION_LIMITS.shortSeconds,
      payload: { call: { functionKey: call.functionKey, payload: call.payload }, context },
    }),
  );
  if (result.status === 'needs consent' && call.accountId && !hadConsented) {
    // Forge asks the person, who here always agrees, and the page calls again.
    runtime.callers.consenting.add(call.accountId);
    return callResolver(platform, runtime, jira, call);
  }
  if (result.status !== 'returned')
    throw new InvokeError(500, `There was an error invoking the function - ${result.reason}`);
  if (Buffer.byteLength(JSON.stringify(result.value ?? null)) > INVOCATION_LIMITS.payloadBytes)
    throw new InvokeError(500, 'The answer is larger than 5 MB.');
  return result.value;
}
