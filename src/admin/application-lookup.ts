import { findApplication, listApplications } from '../endpoints/applications';
import type { Application } from '../store/schema/api';
import { everyRow } from './every-row';

const ID_PREFIX = 'app_';

/** A file names an application by its uid, or else its id. On another site that id becomes a uid, marked as none may look like an id. */
export const asUid = (reference: string): string =>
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
