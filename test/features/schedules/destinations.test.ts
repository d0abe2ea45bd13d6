import { expect, test } from 'vitest';
import { parseTimeOfDay } from '../../../src/admin-ui/format';
import { startAdminSite } from '../../admin/support';

test('a time of day is read as people write it', () => {
  const read = (text) => parseTimeOfDay(text)?.join(':');
  expect(['9am', '9', '12 AM', '12pm', '9:30 p.m.', '17.05'].map(read).join(' ')).toBe('9:0 9:0 0:0 12:0 21:30 17:5');
  expect(['', '24', '13pm', '0am', '9:60', 'nine'].filter(read)).toEqual([]);
});

test('a schedule takes a city, names its destinations, and is sent only once one has got it', async () => {
  const site = await startAdminSite();
  const settings = { name: 'Digest', jql: 'project = DEMO', cron: '0 9 * * MON', timeZone: 'new york' };
  const { id, timeZone } = await site.call('POST', '/schedule', settings);
  expect(timeZone).toBe('America/New_York');
  const run = async () => {
    await site.admin('runSchedule', { id });
    await site.run(3);
    return (await site.admin('listSchedules'))[0];
  };
  await site.endpoint({ eventTypes: ['issue.*'] });
  expect(await run()).toMatchObject({ destinations: [], lastRun: { status: 'unsent' } });
  const hook = await site.endpoint({ description: 'Reports', answer: 500, options: { retrySeconds: [] } });
  expect(await run()).toMatchObject({ destinations: ['Reports'], outcome: 'failed' });
  hook.answer = 200;
  expect(await run()).toMatchObject({ outcome: 'sent' });
});
