import { stringify } from 'csv-stringify/sync';

type Cell = string | number | null | undefined;

/** Text that a spreadsheet would run as a formula gets a leading quote. */
export function toCsv(rows: Cell[][]): string {
  return stringify(rows, { escape_formulas: true, record_delimiter: 'windows', quoted_match: /[\r\n]/ });
}
