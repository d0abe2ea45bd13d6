import { changedNames } from '../../admin/changed-names';
import type { Section } from '../../admin/configuration/section';
import { everyRow } from '../../admin/every-row';
import { newApplicationInput } from '../../endpoints/application-input';
import { createApplication, findApplication, listApplications, updateApplication } from '../../endpoints/applications';
import { uidInput } from '../../endpoints/endpoint-input';
import { JIRA_APP_ID } from '../../model/message';
import type { Application } from '../../store/schema/api';

const ID_PREFIX = 'app_';

/** A file names an application by its uid, or else its id. On another site that id becomes a uid, marked as none may look like an id. */
const asUid = (reference: string): string =>
  /^app_[0-9a-f]{32}$/.test(reference) ? `imported-${reference.slice(ID_PREFIX.length)}` : reference;

export async function findReferenced(reference: string): Promise<Application | undefined> {
  return (
    (await findApplication(reference)) ??
    (asUid(reference) === reference ? undefined : findApplication(asUid(reference)))
  );
}

export function allApplications(): Promise<Application[]> {
  return everyRow((page) => listApplications(page));
}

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
