import { ADMIN } from '../../sandbox/jira/people';
import { startSite } from '../support/site';

/** A site with `ask`, which gives a resolver's answer, and `admin`, which gives its value or throws. */
export async function startAdminSite(options) {
  const site = await startSite(options);
  const ask = (functionKey, payload = {}, accountId = ADMIN) =>
    site.sandbox.invoke({ module: 'jira:adminPage', functionKey, payload, accountId });
  async function admin(functionKey, payload) {
    const answer = await ask(functionKey, payload);
    if (!answer.ok) throw new Error(`${functionKey} was refused: ${JSON.stringify(answer.error)}`);
    return answer.value;
  }
  return Object.assign(site, { ask, admin });
}

/** Requests over HTTP would arrive one after another, with the frozen clock moving on in between. */
export function viaTrigger({ sandbox, apiKey }, method, path, body) {
  const headers = { authorization: `Bearer ${apiKey}`, 'content-type': 'application/json' };
  const request = new Request(`http://127.0.0.1/public/api/api/v1${path}`, {
    method,
    headers,
    body: JSON.stringify(body),
  });
  return sandbox.webTrigger(request);
}

/** SQL for the numbers from 0 up to `count`, as the column `n`. */
export function numbers(count) {
  const digits =
    '(SELECT 0 d UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)';
  const places = Array.from({ length: String(count - 1).length }, (_, place) => place);
  return `(SELECT n FROM (SELECT ${places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ')} n
    FROM ${places.map((place) => `${digits} p${place}`).join(', ')}) every_number WHERE n < ${count}) numbers`;
}

/** Writes finished history straight to SQL, one row each `gapMs` from `from` on. Every tenth failed. */
export async function seedAttempts(site, endpointId, count, from, gapMs) {
  await site.sql(`INSERT INTO attempts (id, delivery_id, message_id, endpoint_id, outcome, \`manual\`, started_at, duration_ms, status_code, response)
    SELECT CONCAT('atmpt_${endpointId}_', LPAD(n, 7, '0')), CONCAT('dlv_${endpointId}_', LPAD(n, 7, '0')), 'msg_seeded', '${endpointId}',
      IF(n % 10 = 0, 'failed', 'succeeded'), 0, ${from} + n * ${gapMs}, IF(n % 10 = 0, 1000, 100), IF(n % 10 = 0, 500, 200), ''
    FROM ${numbers(count)}`);
}

export async function seedDeliveries(site, endpointId, count, from, gapMs) {
  const time = `${from} + n * ${gapMs}`;
  await site.sql(`INSERT INTO deliveries (id, message_id, endpoint_id, type, occurred_at, tiebreak, bytes, state, ready_at, created_at, updated_at)
    SELECT CONCAT('dlv_${endpointId}_', LPAD(n, 7, '0')), CONCAT('msg_', n), '${endpointId}', IF(n = 0, 'sprint.started', 'issue.created'), ${time}, 0, 100,
      IF(n % 10 = 0, 'failed', 'succeeded'), ${time}, ${time}, ${time}
    FROM ${numbers(count)}`);
}

export async function operationNames() {
  return Object.keys((await import('../../src/features/admin')).ADMIN_OPERATIONS);
}
