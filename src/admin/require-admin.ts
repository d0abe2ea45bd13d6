import { route } from '@forge/api';
import { isPassing } from '../platform/faults';
import { callJira, JiraError } from '../platform/jira';
import { Refusal } from '../platform/refusal';

/** Asks Jira as the calling user. Hiding a page in the browser protects nothing. */
export async function isAdmin(): Promise<boolean> {
  try {
    const { permissions } = await callJira<{ permissions: Record<string, { havePermission: boolean }> }>(
      route`/rest/api/3/mypermissions?permissions=ADMINISTER`,
      { as: 'user' },
    );
    return permissions.ADMINISTER?.havePermission === true;
  } catch (error) {
    if (error instanceof JiraError && !isPassing(error)) return false;
    throw error;
  }
}

export async function requireAdmin(): Promise<void> {
  if (!(await isAdmin())) throw new Refusal('forbidden', 'Only a Jira admin can do this.');
}
