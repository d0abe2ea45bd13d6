import { changedNames } from '../../admin/changed-names';
import { findExisting } from '../../admin/configuration/find-existing';
import type { Section } from '../../admin/configuration/section';
import { everyRow } from '../../admin/every-row';
import { idInput } from '../../admin/inputs';
import { JIRA_APP_ID } from '../../model/message';
import { selectEndpoint, selectEndpointsById } from '../../store/endpoints';
import { newScheduleInput } from './input';
import { createSchedule, listSchedules, updateSchedule } from './manage';
import type { Schedule } from './types';

const entry = newScheduleInput.extend({ id: idInput.optional() });

export const SCHEDULES: Section<typeof entry> = {
  entry,
  expressions: ['jql'],
  lacksKey: true,
  async exportAll() {
    const schedules = await everyRow(listSchedules);
    const endpoints = await selectEndpointsById(schedules.flatMap(({ endpointId }) => endpointId ?? []));
    return schedules.map(({ nextAt, lastRun, version, createdAt, updatedAt, ...schedule }) => ({
      ...schedule,
      endpointId: endpoints.find(({ id }) => id === schedule.endpointId)?.uid ?? schedule.endpointId,
    }));
  },
  async plan({ id, ...settings }, duplicates) {
    const isAlike = ({ name, cron, jql }: Schedule): boolean =>
      name === settings.name && cron === settings.cron && jql === settings.jql;
    const existing = findExisting(id, await everyRow(listSchedules), isAlike, duplicates);
    const endpoint = settings.endpointId ? await selectEndpoint(JIRA_APP_ID, settings.endpointId) : undefined;
    return {
      name: settings.name,
      changes: existing
        ? changedNames(existing, { ...settings, endpointId: endpoint?.id ?? settings.endpointId })
        : null,
      apply: () => (existing ? updateSchedule(existing.id, settings) : createSchedule(settings)),
    };
  },
};
