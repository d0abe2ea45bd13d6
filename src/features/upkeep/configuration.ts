import { changedNames } from '../../admin/changed-names';
import type { Section } from '../../admin/configuration/section';
import { saveSettings } from '../../admin/save-settings';
import { getSettings, settingsChangeInput } from '../../store/settings';

export const SETTINGS: Section<typeof settingsChangeInput> = {
  entry: settingsChangeInput,
  exportAll: getSettings,
  async plan(settings) {
    const current = await getSettings();
    const { retentionDays = current.retentionDays } = settings;
    return {
      name: 'General',
      changes: changedNames(current, settings),
      notes:
        retentionDays < current.retentionDays
          ? [`What is older than ${retentionDays} days will be removed from the log.`]
          : [],
      apply: () => saveSettings(settings),
    };
  },
};
