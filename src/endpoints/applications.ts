import { JIRA_APP_ID, JIRA_APP_UID } from '../model/message';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { randomId } from '../platform/ids';
import { Refusal, Taken } from '../platform/refusal';
import {
  type ApplicationFilter,
  countApplications,
  insertApplication,
  selectApplication,
  selectApplicationPage,
  updateApplicationRow,
} from '../store/applications';
import { type Limit, withinLimit } from '../store/claims';
import type { Page, PageRequest } from '../store/driver/paging';
import type { Application } from '../store/schema/api';
import type { ApplicationChangeInput, NewApplicationInput } from './application-input';

const MAX_APPLICATIONS = 10_000;
const LIMIT: Limit = {
  name: 'applications',
  most: MAX_APPLICATIONS,
  count: countApplications,
  message: `A site may have at most ${MAX_APPLICATIONS} applications.`,
};

const isBuiltIn = (idOrUid: string): boolean => idOrUid === JIRA_APP_ID || idOrUid === JIRA_APP_UID;
const uidTaken = (): Refusal => new Taken('Another application has this uid.');

export const noSuchApplication = (): Refusal => new Refusal('not_found', 'There is no such application.');

/** The pipeline needs no row for the built-in application, so it gets one only when someone looks. */
async function storeBuiltIn(): Promise<void> {
  const now = Date.now();
  await insertApplication({
    id: JIRA_APP_ID,
    uid: JIRA_APP_UID,
    name: 'Jira',
    throttleRate: null,
    metadata: {},
    createdAt: now,
    updatedAt: now,
  });
}

export async function findApplication(idOrUid: string): Promise<Application | undefined> {
  const found = await selectApplication(idOrUid);
  if (found || !isBuiltIn(idOrUid)) return found;
  await storeBuiltIn();
  return selectApplication(idOrUid);
}

export async function getApplication(idOrUid: string): Promise<Application> {
  const application = await findApplication(idOrUid);
  if (!application) throw noSuchApplication();
  return application;
}

/** Costs no SQL for the built-in application. */
export async function findAppId(idOrUid: string): Promise<string | undefined> {
  return isBuiltIn(idOrUid) ? JIRA_APP_ID : (await selectApplication(idOrUid))?.id;
}

export async function resolveAppId(idOrUid: string): Promise<string> {
  const id = await findAppId(idOrUid);
  if (!id) throw noSuchApplication();
  return id;
}

/** The built-in application is among them. */
export async function listApplications(
  request: PageRequest,
  filter: ApplicationFilter = {},
): Promise<Page<Application>> {
  await storeBuiltIn();
  return selectApplicationPage(request, filter);
}

/** Of several that race for one uid, one creates the application and the others get it. */
export async function getOrCreateApplication(
  input: NewApplicationInput,
): Promise<{ application: Application; isNew: boolean }> {
  const existing = input.uid ? await findApplication(input.uid) : undefined;
  if (existing) return { application: existing, isNew: false };
  const now = Date.now();
  const application = {
    id: randomId('app'),
    uid: input.uid ?? null,
    name: input.name,
    throttleRate: input.throttleRate || null,
    metadata: input.metadata ?? {},
    createdAt: now,
    updatedAt: now,
  };
  if (await withinLimit(LIMIT, () => insertApplication(application))) return { application, isNew: true };
  return { application: await getApplication(input.uid ?? application.id), isNew: false };
}

export async function createApplication(input: NewApplicationInput): Promise<Application> {
  const { application, isNew } = await getOrCreateApplication(input);
  if (!isNew) throw uidTaken();
  return application;
}

export async function updateApplication(idOrUid: string, input: ApplicationChangeInput): Promise<Application> {
  const before = await getApplication(idOrUid);
  const { id } = before;
  const { name, uid, throttleRate, metadata } = input;
  if (id === JIRA_APP_ID && uid !== undefined && uid !== JIRA_APP_UID)
    throw new Refusal('conflict', `The built-in application keeps the uid ${JIRA_APP_UID}.`);
  if (id !== JIRA_APP_ID && uid === JIRA_APP_UID) throw uidTaken();
  const change = {
    name,
    uid,
    throttleRate: throttleRate === 0 ? null : throttleRate,
    metadata: metadata === null ? {} : metadata,
    updatedAt: Date.now(),
  };
  await updateApplicationRow(id, change).catch((error) =>
    Promise.reject(hasErrno(error, ERRNO.duplicateKey) ? uidTaken() : error),
  );
  return { ...before, ...Object.fromEntries(Object.entries(change).filter(([, value]) => value !== undefined)) };
}
