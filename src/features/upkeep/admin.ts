import { z } from 'zod';
import { audited } from '../../admin/audited';
import { changedNames } from '../../admin/changed-names';
import { iteratorInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { changeSettings, getSettings, settingsChangeInput } from '../../store/settings';
import { getQueueHealth, listUnprocessable } from './queue-health';
import { checkSql, getSqlChecks } from './sql-check';

export const upkeepOperations = {
  getQueueHealth: operation(nothing, getQueueHealth),

  listUnprocessable: operation(z.object({ iterator: iteratorInput }), ({ iterator }) =>
    listUnprocessable({ limit: PAGE_ROWS, iterator }),
  ),

  getSqlChecks: operation(nothing, getSqlChecks),

  checkSql: audited(nothing, async () => ({ action: 'Ran the SQL check', result: await checkSql() })),

  getSettings: operation(nothing, getSettings),

  changeSettings: audited(settingsChangeInput, async (change) => {
    const changed = changedNames(await getSettings(), change);
    const settings = Object.entries(await changeSettings(change)).filter(([name]) => changed.includes(name));
    return { action: 'Changed the settings', target: settings.map(([name, value]) => `${name}: ${value}`).join(', ') };
  }),
};
