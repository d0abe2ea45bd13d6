import { Webhook } from 'standardwebhooks';
import { DEVELOPER } from '../../../sandbox/jira/people';

export const CREATE = { operation: 'create_issue', fields: { summary: 'data.title', description: 'data.text' } };
export const COMMENT = { operation: 'comment', fields: { issue: 'data.issue', body: 'data.text' } };
export const TRANSITION = { operation: 'transition', fields: { issue: 'data.issue', to: 'data.to' } };

/** A source with a default user and, unless `rule` is null, a default rule; and the outside system that sends to it. */
export async function addSource(site, rule = CREATE, { identifier = 'monitor', ...settings } = {}) {
  const path = `/inbound/source/${identifier}`;
  const created = await site.call('POST', '/inbound/source', { identifier, defaultUserId: DEVELOPER, ...settings });
  const addRule = (fields) => site.call('POST', `${path}/rule`, { name: 'Rule', projects: ['DEMO'], ...fields });
  const ruleId = rule && (await addRule(rule)).id;
  if (rule) await site.call('PATCH', path, { defaultRuleId: ruleId });
  let sent = 0;

  async function post(body, { secret = created.secret, at = site.now(), prefix = 'webhook', headers = {} } = {}) {
    const response = await fetch(site.apiUrl + created.path, {
      method: 'POST',
      body,
      headers: {
        [`${prefix}-id`]: 'request-1',
        [`${prefix}-timestamp`]: String(Math.floor(at / 1000)),
        [`${prefix}-signature`]: new Webhook(secret).sign('request-1', new Date(at), body),
        ...headers,
      },
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  }

  const send = (data = { title: 'Disk full' }, fields = {}, signing = {}) =>
    post(JSON.stringify({ eventType: 'alert.fired', externalId: `alert-${++sent}`, data, ...fields }), signing);

  /** Sends, lets the action run, and gives it as the API shows it. */
  async function act(data, fields) {
    const { body } = await send(data, fields);
    await site.run(2);
    return site.call('GET', `/inbound/action/${body.actionId}`);
  }

  return { path, ruleId, secret: created.secret, url: site.apiUrl + created.path, addRule, post, send, act };
}

/** A source of a real sender, with that sender's own rule. */
export async function addSender(site, sender, settings = {}) {
  const created = await site.call('POST', '/inbound/source', {
    identifier: sender,
    sender,
    project: 'DEMO',
    ...settings,
  });
  const url = site.apiUrl + created.path;
  async function post(given, headers = {}, method = 'POST') {
    const body = typeof given === 'string' ? given : JSON.stringify(given);
    const response = await fetch(url, { method, body, headers: { 'content-type': 'application/json', ...headers } });
    return { status: response.status, body: await response.json() };
  }
  return { path: `/inbound/source/${sender}`, secret: created.secret, url, post };
}

/** An alert and its group, as version 4 of Alertmanager's webhook has them. */
export const alert = (alertname, more = {}) => ({
  status: 'firing',
  labels: { alertname, instance: 'db-1' },
  annotations: { summary: 'It is high' },
  startsAt: '2026-03-02T09:00:00Z',
  endsAt: '0001-01-01T00:00:00Z',
  generatorURL: 'https://example.com/graph',
  fingerprint: Buffer.from(alertname).toString('hex'),
  ...more,
});
export const group = (...alerts) => ({
  version: '4',
  groupKey: '{}:{}',
  truncatedAlerts: 0,
  status: alerts.some(({ status }) => status === 'firing') ? 'firing' : 'resolved',
  receiver: 'hookline',
  alerts,
});

/** Lets the actions run, and gives the issues' summaries in alphabetical order. */
export async function summariesOf(site) {
  await site.run(5);
  return issuesOf(site)
    .map(({ fields }) => fields.summary)
    .sort();
}

export const issuesOf = (site) => site.sandbox.jira.issues.all();
export const commentsOn = (site, key) => site.sandbox.jira.findIssue(key).fields.comment?.comments ?? [];
export const actionsOf = async (site, query = '') =>
  (await site.call('GET', `/inbound/action?limit=250&${query}`)).data;

/** An outside system that answers each event with a request of its own making, until there are no more events. */
export async function relay(site, source, hook, dataOf) {
  let relayed = 0;
  for (await site.run(2); relayed < hook.requests.length && relayed < 100; await site.run(2))
    await source.send(dataOf(hook.requests[relayed++].json.data));
}
