// Plain SQL, to keep drizzle out of the trigger's bundle.
import { getAppContext, route } from '@forge/api';
import type { Site } from '../model/message';
import { callJira } from '../platform/jira';
import { runStatement } from './driver/statement';

export const CONTROL_ID = 1;

/** Asks Jira for the site's address and stores it, so that no event has to. */
export async function learnSite(): Promise<void> {
  const { baseUrl } = await callJira<{ baseUrl: string }>(route`/rest/api/3/serverInfo`);
  const cloudId = getAppContext().installation?.contexts.find((context) => context.cloudId)?.cloudId ?? null;
  await runStatement('insert into control (id, site) values (?, ?) on duplicate key update site = values(site)', [
    CONTROL_ID,
    JSON.stringify({ url: baseUrl, cloudId }),
  ]);
}

/** Known by the time that there is an event, since storing one needs it. */
export async function selectSiteUrl(): Promise<string> {
  const [row] = (await runStatement('select site from control where id = ?', [CONTROL_ID])) as {
    site: string | null;
  }[];
  if (!row?.site) throw new Error("The site's address is not known yet.");
  return (JSON.parse(row.site) as Site).url;
}
