export const AWKWARD_SUMMARY = '<!channel> =cmd() "x"\r\nX-Evil: 1 & 100% é 日本 🎉';

export const doc = (...content) => ({ type: 'doc', version: 1, content });
export const text = (words, ...marks) => ({ type: 'text', text: words, marks });
export const node = (type, content, attrs) => ({ type, content, attrs });
export const paragraph = (...content) => node('paragraph', content);

export const preview = (site, request) => site.call('POST', '/app/jira/preview', request);

/** The calls that the app makes to this route of Jira's from now on, with their parsed bodies. */
export function jiraCalls(site, route) {
  const calls = [];
  site.observe(({ kind, path, body }) => {
    if (kind === 'jira' && path.includes(route)) calls.push({ at: site.now(), ...JSON.parse(body || '{}') });
  });
  return calls;
}

export const sortedTypesSentTo = (hook) =>
  hook
    .bodies()
    .map(({ type }) => type)
    .sort();

export const keysSentTo = (hook) => hook.bodies().map(({ data }) => data.issue.key);

/** Changes the issue in Jira with no event, as for the fields that Forge's events leave out. */
export function setInJira(site, event, fields) {
  return site.sandbox.jira.absorb({
    ...event,
    issue: { ...event.issue, fields: { ...event.issue.fields, ...fields } },
  });
}
