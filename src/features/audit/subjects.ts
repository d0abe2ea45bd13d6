// The record holds ids, since names change. The page shows today's names in their place.
import { allApplications } from '../../admin/application-lookup';
import { endpointName } from '../../admin/endpoint-lookup';
import { unique } from '../../platform/collections';
import { selectEndpointsById } from '../../store/endpoints';
import { selectFoundById } from '../../store/search-deliveries';
import type { AuditRow } from './sql';

const ID = /\b(?:ep|app|dlv)_[0-9A-Za-z]{4,32}\b/g;
/** Those that follow a name, or that name nothing a person would know. */
const NEEDLESS_ID = / \([a-z]+_[0-9A-Za-z]{4,32}\)|(?:^|: )qtask_\w+/g;
const GONE: Record<string, string> = {
  ep: 'a deleted endpoint',
  app: 'a deleted application',
  dlv: 'a delivery that has left the log',
};
/** Stored under the names of their operations. */
const PLAIN_ACTIONS: Record<string, string> = {
  saveNoteSettings: 'Changed the settings of Secure Notes',
  exportNoteAudit: 'Exported the record of Secure Notes',
};

async function namesOf(ids: string[]): Promise<Map<string, string>> {
  const of = (prefix: string): string[] => ids.filter((id) => id.startsWith(prefix));
  const deliveries = of('dlv_').length > 0 ? await selectFoundById(of('dlv_')) : [];
  const endpoints = await selectEndpointsById(
    unique([...of('ep_'), ...deliveries.map(({ endpointId }) => endpointId)]),
  );
  const names = new Map(endpoints.map((endpoint) => [endpoint.id, endpointName(endpoint)]));
  for (const { id, name } of of('app_').length > 0 ? await allApplications() : []) names.set(id, name);
  for (const { id, type, issueKey, endpointId } of deliveries)
    names.set(id, `${type}${issueKey ? ` of ${issueKey}` : ''} to ${names.get(endpointId) ?? GONE.ep}`);
  return names;
}

/** A key's change is recorded by its path, followed by the id of what it made. */
function withoutNeedlessIds({ target, keyName }: AuditRow): string {
  return (keyName ? target?.replace(/ \(qtask_\w+\)/, '') : target?.replace(NEEDLESS_ID, '')) ?? '';
}

export async function withSubjects(rows: AuditRow[]): Promise<(AuditRow & { subject: string })[]> {
  const names = await namesOf(unique(rows.flatMap((row) => withoutNeedlessIds(row).match(ID) ?? [])));
  return rows.map((row) => ({
    ...row,
    action: PLAIN_ACTIONS[row.action] ?? row.action,
    subject: withoutNeedlessIds(row).replace(ID, (id) => names.get(id) ?? GONE[id.split('_')[0] ?? ''] ?? id),
  }));
}
