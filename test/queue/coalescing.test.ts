import { expect, test } from 'vitest';
import { issueDeleted, issueEdited } from '../../sandbox/jira/sample-events';
import { inTurn } from '../support/receiver';
import { MINUTE, range, shuffled, startSite } from '../support/site';

const changesIn = ({ data }) => data.changelog.items.map((item) => item.toString);
const edits = (numbers) => numbers.map((number) => `Edit ${number}`);

test('30 shuffled updates, each delivered twice, give one webhook with 30 changes in order', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const at = site.now();
  const updates = range(30).map((edit) => issueEdited(1, at + edit, edit));
  await site.emit(shuffled([...updates, ...updates]));
  await site.run(10 * MINUTE);

  expect(hook.requests).toHaveLength(1);
  const [body] = hook.bodies();
  expect(changesIn(body)).toEqual(edits(range(30)));
  expect(body.data.issue.fields.summary).toBe('Edit 30');
  expect(body.data.coalesced).toEqual({
    count: 30,
    first: new Date(at + 1).toISOString(),
    last: new Date(at + 30).toISOString(),
  });
  const { data: messages } = await site.call('GET', '/app/jira/msg');
  for (const { id } of [messages[0], messages[29]])
    expect((await site.call('GET', `/app/jira/attempt/msg/${id}`)).data).toMatchObject([{ status: 0 }]);
});

test('updates out of order lose no change, and one 15 minutes late carries its own time', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const at = site.now();
  for (const edit of [4, 1, 0, 3, 2]) {
    await site.emit(issueEdited(1, at + 10 * edit, edit));
    await site.run(1);
  }
  await site.run(15 * MINUTE);
  await site.emit(issueEdited(1, at + 5, 9));
  await site.run(MINUTE);

  expect(hook.bodies().map(changesIn)).toEqual([edits([0, 1, 2, 3, 4]), edits([9])]);
  expect(hook.bodies()[0].data.issue.fields.summary).toBe('Edit 4');
  expect(hook.bodies()[1].timestamp).toBe(new Date(at + 5).toISOString());
});

test('a window closes after the quiet time, and after the longest time if edits go on', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const start = site.now();
  for (const edit of range(12)) {
    await site.emit(issueEdited(1, site.now(), edit));
    await site.run(4);
  }
  await site.run(MINUTE);
  expect(hook.bodies().map(changesIn)).toEqual([edits(range(8)), edits(range(4, 9))]);
  expect(hook.requests.map(({ at }) => Math.floor((at - start) / 1000))).toEqual([30, 49]);
});

test('each issue and endpoint has its own window, and null turns coalescing off', async () => {
  const site = await startSite();
  const merging = await site.endpoint();
  const separate = await site.endpoint({ options: { coalesce: null } });
  await site.emit(range(6).map((edit) => issueEdited(edit % 2, site.now() + edit, edit)));
  await site.run(MINUTE);
  expect(merging.bodies().map(changesIn).sort()).toEqual([edits([1, 3, 5]), edits([2, 4, 6])]);
  expect(separate.requests).toHaveLength(6);
});

test('a condition is applied to each update before they are merged', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { condition: 'data.issue.fields.summary != "Edit 2"' } });
  await site.emit(range(3).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(MINUTE);
  expect(hook.bodies().map(changesIn)).toEqual([edits([1, 3])]);
});

test("an update is not held back past its issue's deletion", async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(issueEdited(1, site.now(), 1));
  await site.run(1);
  await site.emit(issueDeleted(1, site.now()));
  await site.run(1);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['issue.updated', 'issue.deleted']);
});

test('a window that is being retried takes no more events, and repeats its bytes', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200), options: { retrySeconds: [60] } });
  await site.emit(issueEdited(1, site.now(), 1), issueEdited(1, site.now() + 1, 2));
  await site.run(10);
  await site.emit(issueEdited(1, site.now(), 3));
  await site.run(2 * MINUTE);
  expect(hook.bodies().map(changesIn)).toEqual([edits([1, 2]), edits([3]), edits([1, 2])]);
  expect(hook.requests[2]).toMatchObject({ id: hook.requests[0].id, body: hook.requests[0].body });
});

test('a window too large for one request is split, with no change lost', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(
    range(12).map((edit) => issueEdited(1, site.now() + edit, edit, { description: 'x'.repeat(90_000) })),
  );
  await site.run(MINUTE);
  expect(hook.requests).toHaveLength(3);
  expect(hook.bodies().flatMap(changesIn).sort()).toEqual(edits(range(12)).sort());
});

test('at an ordered endpoint, a late update does not take a newer one past an update that is waiting', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200), options: { ordered: true, retrySeconds: [120] } });
  const start = site.now();
  const edit = (number) => issueEdited(1, start + number, number);
  for (const edits of [[1], [3], [2, 4]]) {
    await site.emit(edits.map(edit));
    await site.run(10);
  }
  await site.run(200);
  expect(hook.bodies().map(({ data }) => data.issue.fields.summary)).toEqual([1, 1, 2, 3, 4].map((n) => `Edit ${n}`));
});
