import AtlaskitTable from '@atlaskit/dynamic-table/stateful';
import React, { Children, type PropsWithChildren, type ReactElement, type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

type Part = ReactElement<PropsWithChildren<{ name?: string; rowKey?: string; cellKey?: string }>>;

const partsOf = (children: ReactNode): Part[] => Children.toArray(children) as Part[];

function cellsOf(parent: Part | undefined): { key: string | undefined; content: ReactNode }[] {
  return partsOf(parent?.props.children).map(({ props: { cellKey, children, ...cell } }) => ({
    ...cell,
    key: cellKey,
    content: children,
  }));
}

/** `@forge/react` turns `head` and `rows` into children, to have their content rendered. This turns them back. */
function DynamicTable({ children, ...props }: PropsWithChildren): ReactNode {
  const [head, body] = partsOf(children);
  const cells = cellsOf(head);
  const rows = partsOf(body?.props.children).map((row) => {
    const { rowKey, children: _cells, ...rest } = row.props;
    return { ...rest, key: rowKey, cells: cellsOf(row) };
  });
  return <AtlaskitTable {...props} head={cells.length > 0 ? { cells } : undefined} rows={rows} />;
}

export const table: Mappings = {
  DynamicTable: mapTo(
    DynamicTable,
    `caption defaultPage defaultSortKey defaultSortOrder emptyView highlightedRowIndex isFixedSize isLoading label
    loadingSpinnerSize onSetPage page rowsPerPage sortKey sortOrder testId`,
  ),
  // The table reads these; they are never drawn themselves.
  ContentWrapper: mapTo(React.Fragment, 'name'),
  Row: mapTo(React.Fragment, 'isHighlighted rowKey'),
  Cell: mapTo(React.Fragment, 'cellKey colSpan isSortable shouldTruncate testId width'),
};
