import { expect, test } from 'vitest';
import { startSite } from '../../support/site';
import { addSource, COMMENT, commentsOn } from './support';

test('an alert with more text than Jira holds becomes an issue or a comment that is marked as cut', async () => {
  const site = await startSite();
  const source = await addSource(site);
  const commenting = { actionRuleId: (await source.addRule(COMMENT)).id };
  for (const length of [40_000, 190_000]) {
    const text = 'Disk full. '.repeat(length / 10).slice(0, length);
    const created = await source.act({ title: 'Crash '.repeat(100), text });
    expect([created.status, created.reason]).toEqual(['completed', null]);
    expect((await source.act({ issue: created.issueKey, text }, commenting)).status).toBe('completed');
    const { description, summary } = site.sandbox.jira.findIssue(created.issueKey).fields;
    expect(summary).toMatch(/^Crash .*…$/);
    for (const { content } of [description, commentsOn(site, created.issueKey)[0].body]) {
      const [kept, notice] = content.map((block) => block.content[0].text);
      expect([text.startsWith(kept), kept.length > 30_000]).toEqual([true, true]);
      expect(notice).toContain('no room for the last');
    }
  }
});
