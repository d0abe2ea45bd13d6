import { readMakers } from '../../endpoints/makers';
import { unique } from '../../platform/collections';
import { getSettings, MOST_ALERT_RECIPIENTS } from '../../store/settings';
import { selectActingAdmins } from './sql';

export interface Recipients {
  /** Who hears of what concerns the whole site, or an endpoint with no known maker. */
  ofSite: string[];
  of(endpointId: string): string[];
}

/** Those who were chosen. Or else an endpoint's maker, and for the rest the admins who have set Hookline up. */
export async function findRecipients(): Promise<Recipients> {
  const chosen = unique((await getSettings()).alertRecipients);
  if (chosen.length > 0) return { ofSite: chosen, of: () => chosen };
  const makers = await readMakers();
  const admins = unique([...Object.values(makers), ...(await selectActingAdmins(MOST_ALERT_RECIPIENTS))]);
  const ofSite = admins.slice(0, MOST_ALERT_RECIPIENTS);
  return { ofSite, of: (endpointId) => (makers[endpointId] ? [makers[endpointId]] : ofSite) };
}
