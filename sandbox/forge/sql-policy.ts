import { LEDGER_TABLE } from '../database/ledger';
import { DDL } from '../database/like-tidb';

const DML = /^\(*\s*(SELECT|WITH|INSERT|REPLACE|UPDATE|DELETE|EXPLAIN)\b/i;

/** What Forge's policy refuses, and what MariaDB would run though TiDB does not. */
const REFUSED: [RegExp, string][] = [
  [/;\s*\S/, 'Only one statement may be sent at a time.'],
  [/\b(LIMIT|OFFSET)\s+(\d+\s*,\s*)?\?/i, 'LIMIT and OFFSET take no parameters.'],
  [/\bRETURNING\b/i, 'RETURNING is not supported.'],
  [/\bSKIP\s+LOCKED\b/i, 'SKIP LOCKED takes no lock on TiDB.'],
  [/\b(FOREIGN\s+KEY|FULLTEXT)\b/i, 'Foreign keys and full-text indexes are not supported.'],
  [
    /^CREATE\s+(OR\s+REPLACE\s+)?(TRIGGER|PROCEDURE|FUNCTION|EVENT|DATABASE)\b/i,
    'Only tables, indexes and views can be created.',
  ],
  [/^CREATE\s+TABLE\b[\s\S]*\bSELECT\b/i, 'CREATE TABLE ... SELECT is not supported.'],
  [/\b(SHA2|COMPRESS|UNCOMPRESS|AES_\w+|SLEEP|BENCHMARK|GET_LOCK|LOAD_FILE)\s*\(/i, 'This function is restricted.'],
  [/\bINTO\s+(OUT|DUMP)FILE\b/i, 'Files cannot be written.'],
  [/\/\*[TM]?!/, 'Executable comments are refused.'],
  [new RegExp(`\\b${LEDGER_TABLE}\\b`, 'i'), "This table is the sandbox's own."],
];

/** storage-reference/sql-query-policy */
const PERMITTED_HINT =
  /^((USE|IGNORE|FORCE|ORDER|NO_ORDER)_INDEX|(HASH|MERGE|INL|INL_HASH|INL_MERGE)_JOIN|(NO_)?(BKA|BNL))$/i;

export function policyViolation(query: string, isDdlEndpoint: boolean): string | undefined {
  const text = query.replace(/'(?:[^'\\]|\\.)*'/g, "''").trim();
  if (DDL.test(text) && !isDdlEndpoint) return 'DDL must be sent to the DDL endpoint.';
  if (!DDL.test(text) && !DML.test(text))
    return 'Transactions, SET, USE, SHOW, LOCK and prepared statements are refused.';
  const hints = [...text.matchAll(/\/\*\+(.*?)\*\//gs)].flatMap(
    ([, list = '']) => list.replace(/\([^)]*\)/g, ' ').match(/\w+/g) ?? [],
  );
  const refusedHint = hints.find((hint) => !PERMITTED_HINT.test(hint));
  if (refusedHint) return `The optimizer hint ${refusedHint} is not permitted.`;
  return REFUSED.find(([pattern]) => pattern.test(text))?.[1];
}
