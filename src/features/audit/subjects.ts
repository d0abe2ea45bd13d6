// The record holds ids, since names change. The page shows today's names in their place.
import { allApplications } from '../../admin/application-lookup';
import { endpointName } from '../../admin/endpoint-lookup';
import { listApiKeys } from '../../api/keys';
import { plainNameOf } from '../../events/plain-names';
import { unique } from '../../platform/collections';
import { selectEndpointsById } from '../../store/endpoints';
import { selectFoundById } from '../../store/log/search-deliveries';
import { thingsIn } from './api-path';
import { settingsInWords } from './setting-words';
import type { AuditRow } from './sql';

/** By the prefix of their ids, the lists of what other features keep. */
export type NamedLists = Record<'sch' | 'rule', () => Promise<{ id: string; name: string }[]>>;

const GONE: Record<string, string> = {
  ep: 'a deleted endpoint',
  app: 'a deleted application',
  dlv: 'a delivery that has left the log',
  key: 'a revoked key',
  sch: 'a deleted schedule',
  rule: 'a deleted rule',
};
const ID = /\b(?:(?:ep|dlv)_[0-9A-Za-z]{10,32}|(?:app|key|sch|rule)_[0-9a-f]{32}|app_jira)\b/g;
/** Those that follow a name, or that name nothing a person would know. */
const NEEDLESS_ID = / \([a-z]+_[0-9A-Za-z]{4,32}\)|(?:^|: )qtask_\w+/g;
/** Stored under the names of their operations. */
const PLAIN_ACTIONS: Record<string, string> = {
  saveNoteSettings: 'Changed the settings of Secure Notes',
  exportNoteAudit: 'Exported the record of Secure Notes',
};

async function namesOf(ids: string[], lists: NamedLists): Promise<Map<string, string>> {
  const of = (prefix: string): string[] => ids.filter((id) => id.startsWith(`${prefix}_`));
  const deliveries = of('dlv').length > 0 ? await selectFoundById(of('dlv')) : [];
  const endpoints = await selectEndpointsById(unique([...of('ep'), ...deliveries.map(({ endpointId }) => endpointId)]));
  const names = new Map(endpoints.map((endpoint) => [endpoint.id, endpointName(endpoint)]));
  for (const [prefix, list] of Object.entries({ app: allApplications, key: listApiKeys, ...lists }))
    for (const { id, name } of of(prefix).length > 0 ? await list() : []) names.set(id, name);
  for (const { id, type, issueKey, endpointId } of deliveries)
    names.set(id, [plainNameOf(type), issueKey, `to ${names.get(endpointId) ?? GONE.ep}`].filter(Boolean).join(', '));
  return names;
}

/** It may still hold ids. */
function subjectOf({ action, target, keyName }: AuditRow): string {
  if (!target) return '';
  if (keyName) return thingsIn(target).join(': ');
  if (action === 'Changed the settings') return settingsInWords(target);
  const worded = action === 'Changed an endpoint' ? target.replace(/(?<=\): )[\w., ]+$/, settingsInWords) : target;
  return worded.replace(NEEDLESS_ID, '');
}

export async function withSubjects(rows: AuditRow[], lists: NamedLists): Promise<(AuditRow & { subject: string })[]> {
  const names = await namesOf(unique(rows.flatMap((row) => subjectOf(row).match(ID) ?? [])), lists);
  return rows.map((row) => ({
    ...row,
    action: PLAIN_ACTIONS[row.action] ?? row.action,
    subject: subjectOf(row).replace(ID, (id) => names.get(id) ?? GONE[id.split('_')[0] ?? ''] ?? id),
  }));
}
