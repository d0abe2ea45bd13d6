import type { Platform } from './platform';
import { WEB_TRIGGER_PREFIX } from './web-triggers';

const ACCOUNTS_A_REPORT = 90;

/** Atlassian's own APIs beside Jira's: web trigger URLs and personal data reporting. */
export class AtlassianApi {
  /** Where the sandbox listens, once it does. */
  baseUrl = 'http://127.0.0.1';
  /** What a report is told of each account that is not as it was. */
  readonly accountChanges = new Map<string, 'closed' | 'updated'>();
  readonly reports: { at: number; accountIds: string[] }[] = [];
  /** A report that names one of these is refused whole. */
  readonly malformedIds = new Set(['unknown']);

  constructor(private readonly platform: Platform) {}

  async handle(path: string, body: string): Promise<Response> {
    if (path === '/graphql' && body.includes('createWebTriggerUrl'))
      return this.#webTriggerUrl(JSON.parse(body).variables.input.triggerKey);
    if (path === '/app/report-accounts') return this.#report(JSON.parse(body).accounts);
    return Response.json({ message: `The sandbox does not serve ${path}.` }, { status: 404 });
  }

  #webTriggerUrl(key: string): Response {
    const exists = this.platform.manifest.modules.webtrigger?.some((trigger) => trigger.key === key);
    return Response.json(
      exists
        ? { data: { createWebTriggerUrl: { url: this.baseUrl + WEB_TRIGGER_PREFIX + key } } }
        : { errors: [{ message: 'No such trigger.' }] },
    );
  }

  #report(accounts: { accountId: string; updatedAt: string }[]): Response {
    if (!this.platform.manifest.permissions.scopes.includes('report:personal-data'))
      return Response.json({ message: 'The scope is missing.' }, { status: 403 });
    const isValid =
      accounts.length <= ACCOUNTS_A_REPORT &&
      accounts.every(({ accountId, updatedAt }) => !this.malformedIds.has(accountId) && Date.parse(updatedAt) > 0);
    if (!isValid) return Response.json({ errorType: 'BAD_REQUEST' }, { status: 400 });
    this.reports.push({ at: this.platform.clock.now(), accountIds: accounts.map(({ accountId }) => accountId) });
    const changed = accounts.flatMap(({ accountId }) =>
      this.accountChanges.has(accountId) ? [{ accountId, status: this.accountChanges.get(accountId) }] : [],
    );
    return changed.length ? Response.json({ accounts: changed }) : new Response(null, { status: 204 });
  }
}
