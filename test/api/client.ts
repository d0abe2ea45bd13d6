import { LEDGER_TABLE } from '../../sandbox/database/ledger';
import { apiClient } from '../../sandbox/http/api-client';
import { tablesOf } from '../support/database';

/** One request with the body and headers exactly as given. Gives the answer as text too. */
export async function send(site, method, path, { body, headers, key = site.apiKey } = {}) {
  const response = await fetch(`${site.apiUrl}/api/v1${path}`, {
    method,
    headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
    body: body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });
  const text = await response.text();
  const isJson = response.headers.get('content-type')?.includes('json');
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
}

export async function newKey(site, grant = {}) {
  const made = await site.call('POST', '/api-key', { name: 'Second', ...grant });
  return { ...made, api: apiClient(site.apiUrl, made.key) };
}

/** An application with one endpoint and its receiver. */
export async function newApp(site, uid, { answer, ...fields } = {}) {
  const { id } = await site.call('POST', '/app', { name: uid, uid });
  const receiver = await site.receiver(answer);
  const endpoint = await site.call('POST', `/app/${uid}/endpoint`, { url: receiver.url, ...fields });
  return {
    id,
    receiver,
    endpointId: endpoint.id,
    path: `/app/${uid}`,
    endpointPath: `/app/${uid}/endpoint/${endpoint.id}`,
  };
}

export const order = (number, more = {}) => ({ eventType: 'order.paid', payload: { number }, ...more });

/** Follows a list to its end. Gives the items of each page. */
export async function pagesOf(site, path, from = '', next = 'iterator') {
  const pages = [];
  for (let page = { [next]: from }; !page.done; pages.push(page.data))
    page = await site.call('GET', `${path}&iterator=${encodeURIComponent(page[next])}`);
  return pages;
}

export async function everythingInSql(site) {
  const tables = (await tablesOf(site.database)).filter((table) => table !== LEDGER_TABLE);
  return JSON.stringify(await Promise.all(tables.map((table) => site.sql(`SELECT * FROM ${table}`))));
}
