import { productEvent, sampleIssue } from '../../../sandbox/jira/sample-events';

export const OPS = { id: '10100', key: 'OPS' };
export const WEB = { id: '10200', key: 'WEB' };
export const OPTED_IN = {
  eventTypes: [
    'issue.deleted',
    'comment.deleted',
    'worklog.deleted',
    'attachment.deleted',
    'version.deleted',
    'component.deleted',
  ],
  options: { cascadeDeletes: true },
};

/** Forge's events for a site's projects, each at the site's time or so many seconds before it. */
export function eventsOf(site) {
  const at = (ago = 0) => site.now() - ago * 1000;
  const event = (verb, noun, fields, ago) => productEvent(`avi:jira:${verb}:${noun}`, at(ago), fields);
  const issueIn = (project, number, ago) => ({
    ...sampleIssue(number, at(ago), { project }),
    key: `${project.key}-${number}`,
  });
  return {
    project: (verb, project, ago) => event(verb, 'project', { project }, ago),
    issue: (verb, project, number, ago) => event(verb, 'issue', { issue: issueIn(project, number, ago) }, ago),
    comment: (verb, project, number, id, ago) =>
      event(
        verb === 'created' ? 'commented' : verb,
        verb === 'created' ? 'issue' : 'comment',
        { issue: issueIn(project, number, ago), comment: { id } },
        ago,
      ),
    ofIssue: (verb, noun, number, id, ago) =>
      event(verb, noun, { [noun]: { id, issueId: String(10_000 + number) } }, ago),
    ofProject: (verb, noun, project, id) =>
      event(verb, noun, { [noun]: { id, name: `Named ${id}`, projectId: Number(project.id) } }),
  };
}

/** What the receiver was told is gone by cascade, as in `comment 7`, sorted. */
export function cascaded(hook) {
  return hook
    .bodies()
    .filter(({ data }) => data.cascaded)
    .map(({ type, data }) => {
      const [noun] = type.split('.');
      return `${noun} ${data[noun].key ?? data[noun].id}`;
    })
    .sort();
}
