import { route } from '@forge/api';
import { callJira, JiraError, QuotaSpentError } from '../../platform/jira';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { textAt, valueAt } from '../../platform/json';
import { entriesInPayload, entriesOf, type PayloadHead } from './entries';
import type { IndexEntry } from './types';

/**
 * Forge does not say which of a merge's two versions is the one that goes, so Jira is asked. With no answer both
 * are kept: the one that went is then reported late, with its project, but the one that stayed is never missed.
 * A spent quota is waited out, since its end is known.
 */
export async function entriesOfMerge(head: PayloadHead, payload: string): Promise<IndexEntry[]> {
  const { projectId, occurredAt } = head;
  const versions = ['version', 'mergedVersion'].map((name) => valueAt(JSON.parse(payload), 'data', name));
  if (!textAt(versions[1], 'id')) return entriesInPayload(head, payload);
  const remaining = projectId ? await versionsOf(projectId) : undefined;
  const remainingIds = remaining && entriesOf('version', remaining, projectId, occurredAt).map(({ id }) => id);
  return entriesOf('version', versions, projectId, occurredAt).map((entry) =>
    remainingIds && !remainingIds.includes(entry.id) ? { ...entry, goneAt: occurredAt } : entry,
  );
}

async function versionsOf(projectId: string): Promise<unknown[] | undefined> {
  try {
    return await respectingRetryAfter(() => callJira<unknown[]>(route`/rest/api/3/project/${projectId}/versions`));
  } catch (error) {
    if (error instanceof JiraError && !(error instanceof QuotaSpentError)) return undefined;
    throw error;
  }
}
