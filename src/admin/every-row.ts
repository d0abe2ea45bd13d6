import type { Page, PageRequest } from '../store/driver/paging';

const ROWS_A_PAGE = 250;

/** The whole of a list, oldest first. Only for lists whose length has a limit. */
export async function everyRow<Row>(selectPage: (request: PageRequest) => Promise<Page<Row>>): Promise<Row[]> {
  const rows: Row[] = [];
  for (let iterator: string | null = null, done = false; !done; ) {
    const page: Page<Row> = await selectPage({ limit: ROWS_A_PAGE, iterator, order: 'ascending' });
    rows.push(...page.rows);
    ({ iterator, done } = page);
  }
  return rows;
}
