import type { ReactNode } from "react";
import { Link } from "wouter";

export interface Column<Row> {
  heading: string;
  cell: (row: Row) => ReactNode;
  /** In pixels. Columns without one share what is left. */
  width?: number;
  alignEnd?: boolean;
  /** Left out at phone width. */
  wideOnly?: boolean;
}

interface Props<Row> {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  keyOf: (row: Row) => string | number;
  /** Where a row leads. Its first cell becomes the link. */
  linkOf?: (row: Row) => string;
}

function classOf({ alignEnd, wideOnly }: Pick<Column<never>, "alignEnd" | "wideOnly">): string {
  return [alignEnd && "end", wideOnly && "wide-only"].filter(Boolean).join(" ");
}

export function Table<Row>({ label, columns, rows, keyOf, linkOf }: Props<Row>): ReactNode {
  return (
    <table className="table" aria-label={label}>
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column.heading} scope="col" className={classOf(column)} style={{ width: column.width }}>
              {column.heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)}>
            {columns.map((column, index) => (
              <td key={column.heading} className={classOf(column)}>
                {linkOf && index === 0 ? (
                  <Link to={linkOf(row)} className="row-link">
                    {column.cell(row)}
                  </Link>
                ) : (
                  column.cell(row)
                )}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
