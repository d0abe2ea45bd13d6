import { z } from 'zod';
import { operation } from '../../platform/resolver';
import { getQueueHealth, listUnprocessable } from '../../upkeep/queue-health';
import { changeSettings, getSettings, settingsChangeInput } from '../../upkeep/settings';
import { checkSql, getSqlChecks } from '../../upkeep/sql-check';
import { audited } from '../audited';
import { changedNames } from '../changed-names';
import { iteratorInput, nothing, PAGE_ROWS } from '../inputs';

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
