import { issueCreated } from '../../../sandbox/jira/sample-events';
import { startAdminSite } from '../../admin/support';

/** A site with real data, whose web trigger stands behind an address that the URL policy allows. */
export async function startCheckedSite() {
  // A frozen clock would wait for the request to end before it let the web trigger answer it.
  const site = await startAdminSite({ frozenClock: false });
  const real = await site.endpoint();
  await site.emit(issueCreated(1, site.now()));
  await site.run(6 * 60);
  const front = { alter: (body) => body };
  const { url } = await site.receiver(async ({ method, path, headers, body }) => {
    const request = new Request(`${site.url}${path}`, {
      method,
      headers,
      body: method === 'GET' ? null : front.alter(body),
    });
    const answer = await site.sandbox.webTrigger(request);
    return { status: answer.status, headers: Object.fromEntries(answer.headers), body: await answer.text() };
  });
  site.sandbox.atlassian.baseUrl = new URL(url).origin;

  /** Starts a run. Its `check` asks as the page does, until there is a finding. */
  async function start(urls = {}) {
    const { runId, checks } = await site.admin('startSelfCheck', urls);
    const names = checks.map(({ name }) => name);
    const inputFor = (words) => ({ ...urls, runId, name: names.find((name) => name.includes(words)) });
    async function check(words) {
      for (;;) {
        const finding = await site.admin('runCheck', inputFor(words));
        if (finding) return finding;
        await site.run(3);
      }
    }
    return { names, inputFor, check };
  }

  const scratchTables = () =>
    site.sql(
      "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name LIKE 'trial%'",
    );
  return Object.assign(site, { real, front, start, scratchTables });
}
