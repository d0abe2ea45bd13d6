/** What an event is about, as {name, path}. What was deleted has no page, so its path is that of what held it. */
const SUBJECTS = String.raw`
const labelOf = (thing) =>
  [thing?.key, thing?.fields?.summary ?? thing?.summary ?? thing?.name ?? thing?.displayName ?? thing?.filename ?? thing?.fileName ?? thing?.title ?? thing?.host]
    .map(textOf).filter(Boolean).join(' ');
const named = (noun, thing) => labelOf(thing) || (textOf(thing?.id) && noun + ' ' + textOf(thing.id));
const pathWith = (start, id) => (/^[\w:-]{1,128}$/.test(textOf(id)) ? start + textOf(id) : undefined);
const issuePath = (issue) => pathWith('/browse/', issue?.key) ?? pathWith('/secure/ViewIssue.jspa?id=', issue?.id);
const boardPath = (id) => pathWith('/secure/RapidBoard.jspa?rapidView=', id);
const searchPath = (field, id) => pathWith('/issues/?jql=' + field + '%3D', id);
function queryPath(jql) {
  const query = jql.replace(/\p{Surrogate}/gu, '');
  const encoded = encodeURIComponent(query).replace(/[()'*!~]/g, percentEncoded);
  return '/issues/' + (encoded && encoded.length <= 800 ? '?jql=' + encoded : '');
}
function issueOf(data) {
  const id = data.worklog?.issueId ?? data.attachment?.issueId ?? data.sourceIssueId ?? data.issueId;
  return data.issue ?? (id === undefined ? undefined : { id, key: data.issueKey });
}
const destinationOf = (data) => data.destinationIssue ?? { id: data.destinationIssueId };
const joined = (parts, between) => parts.filter(Boolean).join(between);
const counted = (count, noun) => textOf(count) + ' ' + noun + (count === 1 ? '' : 's');

function subjectOf(type, data) {
  const [noun, verb] = type.split('.');
  const thing = data[noun] ?? data.configuration, issue = issueOf(data), isGone = verb === 'deleted';
  const onIssue = (name) => ({ name: joined([name, named('issue', issue)], ' on '), path: issuePath(issue) });
  const inProject = (field) => ({
    name: named(noun, thing),
    path: (isGone ? undefined : searchPath(field, thing?.id)) ?? searchPath('project', thing?.projectId),
  });
  switch (thing || noun.startsWith('issue_') ? noun : '') {
    case 'attachment': return onIssue(labelOf(thing));
    case 'issue_property': return onIssue(textOf(data.property?.key));
    case 'issue_link': {
      const [from, to] = [issue, destinationOf(data)].map((end) => textOf(end?.key) || named('issue', end));
      return { name: joined([from, textOf(data.issueLinkType?.outward) || 'and', to], ' '), path: issuePath(issue) };
    }
    case 'project': return { name: named(noun, thing), path: pathWith('/browse/', thing.key) };
    case 'version': return inProject('fixVersion');
    case 'component': return inProject('component');
    case 'sprint': return { name: named(noun, thing), path: boardPath(thing.originBoardId) ?? searchPath('sprint', thing.id) };
    case 'board': return { name: named(noun, thing), path: isGone ? '/jira/boards' : boardPath(thing.id) };
    case 'user': return { name: textOf(thing.displayName) || textOf(thing.accountId), path: pathWith('/jira/people/', thing.accountId) };
    case 'schedule': {
      if (!Array.isArray(data.issues)) return { name: labelOf(thing) };
      const total = counted(data.total ?? data.issues.length, 'issue');
      const size = joined([(data.truncated ? 'the first ' : '') + total, data.pages > 1 && 'page ' + textOf(data.page) + ' of ' + textOf(data.pages)], ', ');
      return { title: labelOf(thing) + ' (' + size + ')', path: queryPath(textOf(thing.jql)) };
    }
  }
  if (noun === 'automation') return onIssue(textOf(data.name ?? data.rule?.name));
  if (issue && named('issue', issue)) return onIssue('');
  if (noun === 'action' && data.actionId) return { name: joined([textOf(data.externalId), textOf(data.source)], ' from ') };
  if (type === 'test.ping') return { name: 'Hookline' };
  if (type === 'storage.threshold_exceeded') return { name: "Hookline's database" };
  return { name: labelOf(thing) || joined([textOf(data.endpoint?.description), labelOf(data.endpoint)], ' at ') || labelOf(data) };
}`;

/** A field's value may be text, a document, a list, a person, an option with a child, an issue or a link to one. */
const FIELDS = `
const FIELD_NAMES = new Map(Object.entries({
  issuetype: 'Type', duedate: 'Due date', fixVersions: 'Fix versions', versions: 'Affects versions', issuelinks: 'Linked issues',
  resolutiondate: 'Resolved', timetracking: 'Time tracking', security: 'Security level',
  timespent: 'Time spent', timeestimate: 'Remaining estimate', timeoriginalestimate: 'Original estimate',
}));
/** In a digest these would say the same on every line, or too much. */
const UNLISTED_FIELDS = ['summary', 'project', 'issuetype', 'created', 'updated', 'creator'];
function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return joined([minutes >= 60 && Math.floor(minutes / 60) + 'h', minutes % 60 && (minutes % 60) + 'm'], ' ') || '0m';
}
function valueText(value) {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (value === null || typeof value !== 'object') return textOf(value);
  if (Array.isArray(value)) return joined(value.map(valueText), ', ');
  if (value.type === 'doc') return adfToText(value);
  if (value.child) return valueText(value.value) + ' / ' + valueText(value.child);
  if (value.outwardIssue) return textOf(value.type?.outward) + ' ' + labelOf(value.outwardIssue);
  if (value.inwardIssue) return textOf(value.type?.inward) + ' ' + labelOf(value.inwardIssue);
  if (value.accountId) return textOf(value.displayName);
  const sla = value.ongoingCycle?.remainingTime?.friendly;
  const words = textOf(sla) || labelOf(value) || valueText(value.value ?? value.votes ?? value.watchCount ?? value.total);
  return words || joined(Object.entries(value).map(([key, part]) => key !== 'self' && textOf(part) && key + ' ' + textOf(part)), ', ');
}
function fieldLines(issue, ids, names) {
  return ids.flatMap((id) => {
    const value = issue?.fields?.[id];
    const text = typeof value === 'number' && /^(aggregate)?time/.test(id) ? duration(value) : valueText(value);
    const name = textOf(names?.[id]) || FIELD_NAMES.get(id) || (id.startsWith('customfield_') ? id : capitalised(id));
    return text ? [name + ': ' + clipWords(text, 1000)] : [];
  });
}`;

const DESCRIPTION = String.raw`
const capitalised = (text) => text.replace(/^./, (first) => first.toUpperCase());
const oneLine = (text) => text.replace(/\s+/g, ' ');

function detailsOf(type, data) {
  const { worklog, usedBytes, limitBytes } = data;
  return [
    typeof worklog?.timeSpentSeconds === 'number' && 'Time spent: ' + duration(worklog.timeSpentSeconds),
    adfToText(data.comment?.body ?? worklog?.comment),
    textOf(data.sprint?.goal) && 'Goal: ' + textOf(data.sprint.goal),
    data.mergedVersion && 'Merged with ' + named('version', data.mergedVersion),
    typeof usedBytes === 'number' && limitBytes > 0 && 'It is ' + Math.round((100 * usedBytes) / limitBytes) + '% full.',
    typeof data.triesLeft === 'number' && 'Tries left: ' + data.triesLeft,
    type === 'delivery.exhausted' && 'Event: ' + textOf(data.eventType),
    textOf(data.reason) && 'Reason: ' + textOf(data.reason),
    type.startsWith('automation.') && valueText(data.data),
    textOf(data.cause),
    textOf(data.message) || textOf(data.text),
  ];
}
function describe(event, { fields = [], adminPath = '/jira' } = {}) {
  const type = textOf(event?.type) || 'event';
  const data = event?.data ?? {};
  const site = textOf(data.site?.url);
  const urlOf = (path) => (path && /^https:\/\/[\w.-]{1,200}$/.test(site) ? site + path : undefined);
  const action = capitalised(type.replace(/[._]+/g, ' '));
  const { name, title = joined([action, name], ': '), path } = subjectOf(type, data);
  const changes = listOf(data.changelog?.items).map((item) => ({
    field: textOf(item.field) || textOf(item.fieldId),
    from: textOf(item.fromString) || null,
    to: textOf(item.toString) || null,
  }));
  const issueLine = (issue, ids) => ({
    text: oneLine(joined([clip(named('issue', issue), 120), ...fieldLines(issue, ids, data.fieldNames).map((line) => clip(line, 60))], ' · ')),
    url: urlOf(issuePath(issue)),
  });
  const linked = type.startsWith('issue_link.') && data.destinationIssue ? [data.issue, data.destinationIssue] : [];
  const lines = [
    ...changes.map(({ field, from, to }) => field + ': ' + clipWords(from ?? 'none', 100) + ' → ' + clipWords(to ?? 'none', 100)),
    ...detailsOf(type, data),
    ...listOf(linked).map((issue) => issueLine(issue, [])),
    ...fieldLines(data.issue, fields, data.fieldNames),
    ...listOf(data.issues).map((issue) => issueLine(issue, Object.keys(issue.fields ?? {}).filter((id) => !UNLISTED_FIELDS.includes(id)))),
  ].map((line) => (typeof line === 'string' ? { text: line.trim() } : line)).filter((line) => line?.text);
  return {
    action,
    title: oneLine(title),
    url: urlOf(path ?? adminPath),
    text: lines.map((line) => line.text).join('\n'),
    lines,
    changes,
  };
}`;

export const DESCRIBE = `${SUBJECTS}${FIELDS}${DESCRIPTION}`;
