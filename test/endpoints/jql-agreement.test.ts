// Whatever an event answers, Jira would have answered the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileJql } from '../../sandbox/jira/jql/compile';
import { APP_USER, DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { fileAttached, issueEdited, productEvent } from '../../sandbox/jira/sample-events';
import { jiraCalls } from '../support/shaping';
import { MINUTE, range, startSite } from '../support/site';

const [ALPHA, BETA, GAMMA] = ['Alpha Team', 'Beta', 'Gamma Team'].map((name, index) => ({
  ...{ id: String(20_000 + index), key: ['AL', 'BE', 'GA'][index], name },
}));
const named = (...pairs) => pairs.map(([id, name]) => ({ id, name }));

const BEFORE = {
  project: [ALPHA, BETA, GAMMA],
  status: named(['3', 'In Progress'], ['10001', 'Done'], ['10500', 'Done'], ['10600', 'Review']),
  issuetype: named(['10001', 'Task'], ['10002', 'Bug']),
};
/** Keys and names change hands, a status is renamed, and new ones take old names. */
const AFTER = {
  project: [
    { ...ALPHA, key: 'BE', name: 'Gamma Team' },
    { ...BETA, key: 'AL' },
    { ...GAMMA, name: 'Alpha Team' },
  ],
  status: named(['3', 'Review'], ['10001', 'Finished'], ['10600', 'In Progress'], ['10700', 'done']),
  issuetype: named(['10001', 'Task'], ['10002', 'Defect'], ['10900', 'Bug']),
};

const PEOPLE = [DEVELOPER, SUPPORT, '"Sandbox Support"', 'nobody', 'EMPTY', 'currentUser()'];
const VALUES = {
  project: ['AL', 'be', '20002', '"Alpha Team"', '"gamma team"', 'Beta'],
  status: ['Done', '"in progress"', 'Review', '10001', '3', 'Unheard', 'EMPTY'],
  type: ['Bug', 'task', '10002', 'Defect'],
  key: ['AL-1', 'be-2', 'GA-3', 'AL-99', '10004'],
  assignee: PEOPLE,
  reporter: PEOPLE,
  labels: ['red', 'EMPTY'],
};

const condition = fc.constantFrom(...Object.keys(VALUES), 'project', 'status').chain((field) => {
  const value = fc.constantFrom(...VALUES[field]);
  return fc.oneof(
    fc.tuple(fc.constantFrom('=', '!='), value).map(([operator, one]) => `${field} ${operator} ${one}`),
    fc
      .tuple(fc.constantFrom('in', 'not in'), fc.array(value, { minLength: 1, maxLength: 3 }))
      .map(([operator, list]) => `${field} ${operator} (${list})`),
    ...(VALUES[field].includes('EMPTY') ? [fc.constantFrom(`${field} is EMPTY`, `${field} is not EMPTY`)] : []),
  );
});

function query(depth) {
  if (depth === 0) return condition;
  const part = query(depth - 1);
  const joined = fc.tuple(part, fc.constantFrom('AND', 'OR'), part).map((parts) => `(${parts.join(' ')})`);
  return fc.oneof(
    condition,
    joined,
    part.map((inner) => `NOT ${inner}`),
  );
}

const person = fc.constantFrom(null, { accountId: DEVELOPER }, { accountId: SUPPORT });
const fieldsAmong = (world) =>
  fc.record({
    ...Object.fromEntries(Object.entries(world).map(([field, values]) => [field, fc.constantFrom(...values)])),
    ...{ assignee: person, reporter: person, labels: fc.constantFrom([], ['red']) },
  });

const ISSUES = 10;

test.each([
  ['is reported, and events name no project', 1, true],
  ['is never reported', 2, false],
])('endpoints get just what Jira matches, before and after a renaming that %s', async (_, seed, isReported) => {
  const site = await startSite();
  const { jira } = site.sandbox;
  let serial = 0;
  const editsAmong = (world) =>
    fc.sample(fieldsAmong(world), { seed: seed + serial, numRuns: ISSUES }).map((fields, index) => {
      const { id, key } = fields.project;
      const event = issueEdited(index + 1, site.now(), ++serial, {
        ...fields,
        ...(isReported && { project: { id, key } }),
      });
      return { ...event, serial, issue: { ...event.issue, key: `${key}-${index + 1}` } };
    });
  for (const project of BEFORE.project) await jira.projects.set(project.id, project);
  await site.sandbox.lose(editsAmong(BEFORE));
  const receiver = await site.receiver();
  const queries = fc.sample(query(3), { seed, numRuns: 40 });
  for (const [index, jql] of queries.entries()) {
    const options = { jql, coalesce: null };
    await site.call('POST', '/app/jira/endpoint', {
      url: `${receiver.url}/${index}`,
      eventTypes: ['issue.updated', 'attachment.*'],
      options,
    });
  }
  const searches = jiraCalls(site, '/search/jql');

  async function compare(world) {
    const edits = editsAmong(world);
    await site.emit(edits);
    const files = edits.map(({ issue }, index) => {
      const event = fileAttached(index + 1, site.now() + index, 'a.log');
      return { ...event, serial: ++serial, attachment: { ...event.attachment, projectId: issue.fields.project.id } };
    });
    await site.run(2);
    // Such an event has only the project's id, so it cannot show a renaming.
    const events = isReported || world === BEFORE ? [...edits, ...files] : edits;
    await site.emit(events.slice(ISSUES));
    await site.run(MINUTE);
    const sent = receiver.requests.splice(0);
    const matches = queries.map((jql, index) => {
      const { matches } = compileJql(jql, { jira, caller: APP_USER });
      const expected = events.filter(({ issue, attachment }) =>
        matches(jira.issues.get(issue?.id ?? attachment.issueId)),
      );
      const got = sent.filter(({ path }) => path.endsWith(`/${index}`)).map(({ json }) => json.data.serial);
      expect(got.sort(), jql).toEqual(expected.map(({ serial }) => serial).sort());
      return expected.length;
    });
    expect(matches.filter((count) => count > 0 && count < events.length).length).toBeGreaterThan(queries.length / 3);
  }

  await compare(BEFORE);
  const asked = searches.flatMap(({ reconcileIssues }) => reconcileIssues).length;
  expect(asked).toBeGreaterThan(0);
  expect(asked).toBeLessThan(queries.length * ISSUES);

  const renamings = AFTER.project.map((project) => productEvent('avi:jira:updated:project', site.now(), { project }));
  await (isReported ? site.emit(renamings) : site.sandbox.lose(renamings));
  await site.run(MINUTE);
  for (const _ of range(2)) await compare(AFTER);
});
