import { recoveredIdOf } from '../../events/recovered-id';
import { groupBy, unique } from '../../platform/collections';
import { isObject, parsedOrNothing, valueAt } from '../../platform/json';
import { MINUTE } from '../../platform/time';
import { CLOCK_SKEW_MS } from '../../store/log/log-start';
import { selectPayloads } from '../../store/payloads';
import { type Logged, selectLogged } from './sql';
import type { Occurrence } from './types';

/** A stored event that does not say which change or comment it is stands for those of its type this close to it. */
const NEAR_MS = MINUTE;

/**
 * By occurrence id, the stored message that tells of it, whichever version stored it and under whatever id.
 * `projectKeys` has the keys that a project has had, by its id.
 */
export async function findInLog(
  occurrences: Occurrence[],
  projectKeys = new Map<string, string[]>(),
): Promise<Map<string, Logged>> {
  if (occurrences.length === 0) return new Map();
  const keys = unique(occurrences.map(({ issue }) => issue)).flatMap(({ keys: own, projectId = '' }) => [
    ...own,
    ...(projectKeys.get(projectId) ?? []).map((projectKey) => own[0].replace(/^.*(?=-\d+$)/, projectKey)),
  ]);
  const since = occurrences.reduce((earliest, { at }) => Math.min(earliest, at), Infinity) - CLOCK_SKEW_MS;
  const rows = await selectLogged(unique(keys), unique(occurrences.map(({ type }) => type)), since);
  const payloads = await selectPayloads(rows.filter((row) => !idInHead(row)));
  const byId = groupBy(rows, (row) => idInHead(row) ?? idInPayload(row, payloads.get(row.id)));
  const unnamed: Logged[] = byId.get(undefined) ?? [];
  return new Map(
    occurrences.flatMap(({ id, type, at, issue }) => {
      const isNear = (row: Logged): boolean =>
        row.type === type && row.issueId === issue.id && Math.abs(row.occurredAt - at) <= NEAR_MS;
      const row = byId.get(id)?.[0] ?? unnamed.find(isNear);
      return row ? [[id, row] as const] : [];
    }),
  );
}

/** A change's `tiebreak` is its changelog's id, if that is a number. */
function idInHead({ type, issueId, tiebreak }: Logged): string | undefined {
  return recoveredIdOf(type, { issue: { id: issueId }, changelog: { id: tiebreak || undefined } });
}

function idInPayload({ type }: Logged, payload = ''): string | undefined {
  const data = valueAt(parsedOrNothing(payload), 'data');
  return isObject(data) ? recoveredIdOf(type, data) : undefined;
}
