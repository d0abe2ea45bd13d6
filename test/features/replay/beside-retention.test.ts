import { expect, test } from 'vitest';
import { startSite } from '../../support/site';
import { countOf, seedLog, seedMessages } from '../upkeep/support';

test('a replay that retention overtakes is refused, and leaves nothing behind', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const expectRefusal = async (pathOf, table, body) => {
    const [{ id }] = await site.sql(`SELECT id FROM ${table}`);
    const stop = site.observe((call) => {
      if (!/"(insert (ignore )?into|update) `?deliveries/.test(call.body)) return;
      // The replay has read its rows, and is about to write.
      stop();
      void site.sql('DELETE messages, deliveries FROM messages LEFT JOIN deliveries ON message_id = messages.id');
    });
    expect(await site.api('POST', pathOf(id), body)).toMatchObject({ status: 404 });
    expect(await countOf(site, 'deliveries')).toBe(0);
  };
  for (const currentTransform of [false, true]) {
    await seedLog(site, hook, 1, "'failed'");
    await expectRefusal((id) => `${hook.path}/delivery/${id}/replay`, 'deliveries', { currentTransform });
  }
  await seedMessages(site, 1);
  await expectRefusal((id) => `/app/jira/msg/${id}/endpoint/${hook.id}/resend`, 'messages');
});
