import type { ReactNode } from "react";
import type { Report } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { formatShare } from "./shares.js";

/** A share of what was sent, above its count. */
export function Share({ counts, metric }: { counts: Report["counts"]; metric: keyof Report["counts"] }): ReactNode {
  if (counts[metric] === 0 || counts.sent === 0) return <span className="muted">0</span>;
  return (
    <>
      {formatShare(counts[metric] / counts.sent)}
      <span className="subline">{formatCount(counts[metric])}</span>
    </>
  );
}
