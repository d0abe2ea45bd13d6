import { getAppContext } from '@forge/api';

/** Where Jira shows Hookline's admin page, under the site's URL. */
export function adminPagePath(): string {
  const { appAri, environmentAri } = getAppContext();
  return `/jira/settings/apps/${appAri.appId}/${environmentAri.environmentId}`;
}
