import { allApplications, asUid, findReferenced } from '../../admin/application-lookup';
import { changedNames } from '../../admin/changed-names';
import type { Section } from '../../admin/configuration/section';
import { newApplicationInput } from '../../endpoints/application-input';
import { createApplication, updateApplication } from '../../endpoints/applications';
import { uidInput } from '../../endpoints/endpoint-input';
import { JIRA_APP_ID } from '../../model/message';

const entry = newApplicationInput.extend({ uid: uidInput }).strict();

export const APPLICATIONS: Section<typeof entry> = {
  entry,
  exportAll: async () =>
    (await allApplications())
      .filter(({ id }) => id !== JIRA_APP_ID)
      .map(({ id, uid, name, throttleRate, metadata }) => ({ uid: uid ?? id, name, throttleRate, metadata })),
  async plan({ uid, ...settings }) {
    const existing = await findReferenced(uid);
    return {
      name: settings.name,
      changes: existing ? changedNames(existing, settings) : null,
      apply: () =>
        existing ? updateApplication(existing.id, settings) : createApplication({ ...settings, uid: asUid(uid) }),
    };
  },
};
