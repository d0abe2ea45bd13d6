import type { MessageObserver } from '../../model/feature';
import type { JobKind } from '../../model/job';
import { chunk } from '../../platform/collections';
import { isolateFaults } from '../../platform/faults';
import { derivedId } from '../../platform/ids';
import { READ_BYTES } from '../../store/driver/statement';
import { insertJobs } from '../../store/jobs';
import { selectPayloads } from '../../store/payloads';
import { entriesInHead, entriesInPayload, kindInPayload, type PayloadHead } from './entries';
import { ensureIndex, wantsCascade } from './keep-index';
import { entriesOfMerge } from './merged-versions';
import { indexEntries } from './report-deletions';
import type { IndexEntry } from './types';

/** Indexes what the heads tell, and leaves the reading of payloads to a job. */
export const observeMessages: MessageObserver = async (messages, endpoints) => {
  if (!endpoints.some(wantsCascade) || messages.every(({ source }) => source === 'cascade')) return false;
  await ensureIndex();
  const fromJira = messages.filter(({ source }) => source === 'jira');
  await indexEntries(fromJira.flatMap(entriesInHead));
  const toRead = fromJira
    .filter(({ type }) => kindInPayload(type))
    .map(({ id, bytes, type, issueId, projectId, occurredAt }) => ({
      id,
      bytes,
      type,
      issueId,
      projectId,
      occurredAt,
    }));
  const batches = chunk(toRead, { rows: 500, bytes: READ_BYTES, sizeOf: ({ bytes }) => bytes });
  await insertJobs(
    readPayloadsJob,
    batches.map((heads) => ({ id: derivedId('cascade', ...heads.map(({ id }) => id)), input: heads })),
  );
  return true;
};

export const readPayloadsJob: JobKind<PayloadHead[]> = {
  name: 'cascade.read_payloads',
  jiraUse: 'cascade',
  async step({ input: heads }) {
    const payloads = await selectPayloads(heads);
    const [faulted] = await isolateFaults(heads, async (part) => {
      const entries: IndexEntry[] = [];
      for (const head of part) {
        const payload = payloads.get(head.id) ?? '{}';
        entries.push(
          ...(head.type === 'version.merged' ? await entriesOfMerge(head, payload) : entriesInPayload(head, payload)),
        );
      }
      await indexEntries(entries);
    });
    // The others are indexed by now.
    if (faulted) throw faulted.error;
    return {};
  },
};
