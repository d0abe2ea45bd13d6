import { z } from 'zod';
import { audited } from '../../admin/audited';
import { changedNames } from '../../admin/changed-names';
import { iteratorInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { saveSettings } from '../../admin/save-settings';
import { operation } from '../../platform/resolver';
import { getSettings, settingsChangeInput } from '../../store/settings';
import { getQueueHealth, listUnprocessable, retryGivenUp } from './queue-health';
import { checkSql, getSqlChecks } from './sql-check';

export const upkeepOperations = {
  getQueueHealth: operation(nothing, getQueueHealth),

  listUnprocessable: operation(z.object({ iterator: iteratorInput }), ({ iterator }) =>
    listUnprocessable({ limit: PAGE_ROWS, iterator }),
  ),

  retryGivenUp: audited(nothing, async () => {
    const result = await retryGivenUp();
    return { action: 'Ran again what was given up', target: `Jobs: ${result.jobs}, events: ${result.events}`, result };
  }),

  getSqlChecks: operation(nothing, getSqlChecks),

  checkSql: audited(nothing, async () => ({ action: 'Ran the SQL check', result: await checkSql() })),

  getSettings: operation(nothing, getSettings),

  changeSettings: audited(settingsChangeInput, async (change) => {
    const changed = changedNames(await getSettings(), change);
    const settings = Object.entries(await saveSettings(change)).filter(([name]) => changed.includes(name));
    // People are counted, since the record's text is not erased with an account.
    const words = settings.map(
      ([name, value]) => `${name}: ${Array.isArray(value) ? `${value.length} chosen` : value}`,
    );
    return { action: 'Changed the settings', target: words.join(', ') };
  }),
};
