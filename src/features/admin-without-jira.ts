// What an admin may do while Jira's quota is spent, when Jira cannot confirm that they still are one.
import { isDeepStrictEqual } from 'node:util';
import { valueAt } from '../platform/json';
import type { Operation } from '../platform/resolver';
import { ADMIN_OPERATIONS, type AdminOperations } from './admin';

const always = (): boolean => true;

/** Any other operation is allowed unless it is audited. */
const DECIDED_BY_INPUT: { [Name in keyof AdminOperations]?: (payload: unknown) => boolean } = {
  pauseEndpoint: (payload) => valueAt(payload, 'paused') === true,
  switchCatchUp: (payload) => valueAt(payload, 'enabled') === false,
  updateSource: (payload) => isDeepStrictEqual(payload, { identifier: valueAt(payload, 'identifier'), enabled: false }),
  cancelCheck: always,
  cancelReplay: always,
  cancelSync: always,
  // It writes and sends, under the record of the self-check's start.
  runCheck: () => false,
};

export function onlyReadsOrStops(name: string, payload: unknown): boolean {
  const known = name as keyof AdminOperations;
  return DECIDED_BY_INPUT[known]?.(payload) ?? !(ADMIN_OPERATIONS[known] as Operation).isAudited;
}
