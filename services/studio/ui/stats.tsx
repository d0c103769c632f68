import type { ReactNode } from "react";
import { Link } from "wouter";
import { formatCount } from "../format/text.js";
import type { Tone } from "./tone.js";

export interface Stat {
  label: string;
  count: number;
  tone?: Tone;
  /** The page that lists what was counted. */
  to?: string;
}

export function Stats({ stats }: { stats: readonly Stat[] }): ReactNode {
  return (
    <dl className="stats">
      {stats.map(({ label, count, tone, to }) => (
        <div key={label}>
          <dt>
            {tone && <span className="dot" data-tone={tone} />}
            {label}
          </dt>
          <dd>{to && count > 0 ? <Link to={to}>{formatCount(count)}</Link> : formatCount(count)}</dd>
        </div>
      ))}
    </dl>
  );
}
