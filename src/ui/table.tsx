import { Button, ButtonGroup, DynamicTable, Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Loaded } from './loaded';
import { type Loading, useLoaded } from './use-loaded';

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** In per cent. */
  width?: number;
}

interface TableProps<Row> {
  /** Read out by a screen reader. */
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  keyOf(row: Row): string;
  /** Pages, in the browser, a list that was loaded whole. */
  rowsPerPage?: number;
}

export function Table<Row>({ label, columns, rows, keyOf, rowsPerPage }: TableProps<Row>): ReactNode {
  return (
    <DynamicTable
      label={label}
      rowsPerPage={rowsPerPage && rows.length > rowsPerPage ? rowsPerPage : undefined}
      head={{ cells: columns.map(({ title, width }) => ({ key: title, content: title, width })) }}
      rows={rows.map((row) => ({
        key: keyOf(row),
        // DynamicTable calls a cell's component as a plain function, which breaks its hooks; a fragment is left alone.
        cells: columns.map(({ title, cell }) => ({ key: title, content: <>{cell(row)}</> })),
      }))}
    />
  );
}

export interface RowPage<Row> {
  rows: Row[];
  iterator: string | null;
  done: boolean;
}

export interface Paging<Page> extends Loading<Page> {
  pageNumber: number;
  forward(iterator: string): void;
  back(): void;
}

/** A list that the server pages. A change of `inputs` starts it from the first page again. */
export function usePaged<Page extends RowPage<unknown>>(
  load: (iterator: string | undefined) => Promise<Page>,
  inputs: unknown = null,
  isUnderWay?: (page: Page) => boolean,
): Paging<Page> {
  const asked = JSON.stringify(inputs);
  const [visited, setVisited] = useState({ asked, iterators: [] as string[] });
  if (visited.asked !== asked) setVisited({ asked, iterators: [] });
  const iterators = visited.asked === asked ? visited.iterators : [];
  return {
    ...useLoaded(() => load(iterators.at(-1)), [asked, iterators], isUnderWay),
    pageNumber: iterators.length + 1,
    forward: (iterator) => setVisited({ asked, iterators: [...iterators, iterator] }),
    back: () => setVisited({ asked, iterators: iterators.slice(0, -1) }),
  };
}

interface PagedProps<Row> {
  paging: Paging<RowPage<Row>>;
  empty: ReactNode;
  children(rows: Row[]): ReactNode;
}

export function Paged<Row>({ paging, empty, children }: PagedProps<Row>): ReactNode {
  const isFirst = paging.pageNumber === 1;
  return (
    <Loaded state={paging}>
      {({ rows, iterator, done }) => (
        <Stack space="space.100">
          {rows.length > 0 ? children(rows) : empty}
          {!(isFirst && done) && (
            <Inline space="space.150" alignBlock="center" alignInline="end">
              <Text color="color.text.subtle">Page {paging.pageNumber}</Text>
              <ButtonGroup label="Pages">
                <Button isDisabled={isFirst} onClick={paging.back}>
                  Previous
                </Button>
                <Button isDisabled={done} onClick={() => iterator && paging.forward(iterator)}>
                  Next
                </Button>
              </ButtonGroup>
            </Inline>
          )}
        </Stack>
      )}
    </Loaded>
  );
}

type PagedTableProps<Row> = Pick<TableProps<Row>, 'label' | 'columns' | 'keyOf'> & Omit<PagedProps<Row>, 'children'>;

export function PagedTable<Row>({ paging, empty, ...table }: PagedTableProps<Row>): ReactNode {
  return (
    <Paged paging={paging} empty={empty}>
      {(rows) => <Table {...table} rows={rows} />}
    </Paged>
  );
}
