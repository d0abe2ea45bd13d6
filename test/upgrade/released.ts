import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { startReceiver } from '../support/receiver';
import { startSite } from '../support/site';

const FIXTURE = JSON.parse(readFileSync('test/fixtures/stored/0.1.0.json', 'utf8'));

/** Today's code on what 0.1.0 stored, with no migration run yet. `more` are statements that add to that data. */
export async function startOnReleasedData(more = []) {
  const { startAt, receiverUrl, apiKey, statements } = FIXTURE;
  const receiver = await startReceiver({ now: Date.now });
  onTestFinished(receiver.close);
  const stored = statements.map((text) => text.replaceAll(receiverUrl, `${new URL(receiver.url).origin}/`));
  const site = await startSite({
    withoutTables: true,
    install: false,
    withKey: false,
    startAt,
    stored: [...stored, ...more],
  });
  const api = apiClient(site.apiUrl, apiKey);
  const get = async (path) => (await api('GET', path)).body;
  return { site, get, sentToPlain: () => receiver.requests.filter(({ path }) => path === '/plain') };
}
