import { rootCause } from '../../platform/log';

export const ERRNO = {
  nullRefused: 1048,
  noColumn: 1054,
  columnExists: 1060,
  duplicateKey: 1062,
  noTable: 1146,
  deadlock: 1213,
  quotaSpent: 8252,
  writeConflict: 9007,
};

export type Refusal = { code?: string; message?: string; context?: { debug?: { errno?: number } } };

export function hasErrno(error: unknown, ...numbers: number[]): boolean {
  const errno = (rootCause(error) as Refusal | undefined)?.context?.debug?.errno;
  return errno !== undefined && numbers.includes(errno);
}
