import { isActiveUser } from '../platform/jira-users';
import { invalidFields } from '../platform/refusal';
import { changeSettings, getSettings, type SiteSettings } from '../store/settings';

/** Refuses a new recipient of alerts whom Jira could never mail. */
export async function saveSettings(change: Partial<SiteSettings>): Promise<SiteSettings> {
  const known = change.alertRecipients ? (await getSettings()).alertRecipients : [];
  for (const accountId of change.alertRecipients ?? []) {
    if (!known.includes(accountId) && !(await isActiveUser(accountId)))
      throw invalidFields({ path: ['alertRecipients'], message: `${accountId} is not an active Jira user.` });
  }
  return changeSettings(change);
}
