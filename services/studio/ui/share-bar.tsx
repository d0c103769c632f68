import type { ReactNode } from "react";
import { formatCount } from "../format/text.js";
import type { Stat } from "./stats.js";

/** One bar, divided in proportion to the counts. */
export function ShareBar({ stats }: { stats: readonly Stat[] }): ReactNode {
  const shares = stats.filter((stat) => stat.count > 0);
  const summary = shares.map(({ label, count }) => `${formatCount(count)} ${label.toLowerCase()}`).join(", ");
  return (
    <div className="bar" role="img" aria-label={summary || "Nothing yet"}>
      {shares.map(({ label, count, tone }) => (
        <i key={label} data-tone={tone} style={{ flexGrow: count }} />
      ))}
    </div>
  );
}
