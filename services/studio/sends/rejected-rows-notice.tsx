import type { ReactNode } from "react";
import type { RejectedRows } from "../api/types.js";
import { countOf } from "../format/text.js";
import { Notice } from "../ui/notice.js";

export function RejectedRowsNotice({ rejected: { duplicates, bad, rows } }: { rejected: RejectedRows }): ReactNode {
  const kinds = [duplicates > 0 && countOf(duplicates, "duplicate"), bad > 0 && countOf(bad, "bad row")].filter(
    Boolean,
  );
  if (kinds.length === 0) return null;
  return (
    <Notice tone="warn">
      <details>
        <summary>Left out: {kinds.join(" and ")}</summary>
        <ul className="rejected-rows" tabIndex={0} aria-label="Rows left out">
          {rows.map(({ line, message }) => (
            <li key={line}>
              <strong>Line {line}</strong> {message}
            </li>
          ))}
        </ul>
      </details>
    </Notice>
  );
}
