import type { ReactNode } from "react";
import type { Report } from "../api/types.js";
import { formatCount, humanize } from "../format/text.js";
import { formatShare } from "./shares.js";

const STAGES = ["sent", "delivered", "opened", "clicked", "converted"] as const;
const LOSSES = ["unsubscribed", "bounced", "complained"] as const;

export function Funnel({ report }: { report: Report }): ReactNode {
  const { counts, machines, value } = report;
  // Not every provider reports deliveries, and only a campaign with a goal has conversions.
  const stages = STAGES.filter((stage) => counts[stage] > 0 || (stage !== "delivered" && stage !== "converted"));
  const shareOf = (count: number): number => Math.min(1, count / (counts.sent || 1));
  return (
    <>
      <ol className="funnel" aria-label="Funnel">
        {stages.map((stage) => (
          <li key={stage} data-tone={stage === "converted" ? "good" : stage === "sent" ? "neutral" : "accent"}>
            <span>{humanize(stage)}</span> <strong>{formatCount(counts[stage])}</strong>{" "}
            <span className="muted">{stage !== "sent" && formatShare(shareOf(counts[stage]))}</span>
            <span className="meter">
              <i style={{ width: `${100 * shareOf(counts[stage])}%` }} />
            </span>
          </li>
        ))}
      </ol>
      <dl className="losses">
        {value !== 0 && (
          <div>
            <dt>Value</dt>
            <dd>{formatCount(value)}</dd>
          </div>
        )}
        {LOSSES.map((loss) => (
          <div key={loss}>
            <dt>{humanize(loss)}</dt>
            <dd>{formatCount(counts[loss])}</dd>
          </div>
        ))}
      </dl>
      {machines.opened + machines.clicked > 0 ? (
        <p className="muted">
          Scanners and privacy proxies opened {formatCount(machines.opened)} and clicked {formatCount(machines.clicked)}
          . They are not counted above.
        </p>
      ) : (
        counts.opened + counts.clicked === 0 && (
          <p className="muted">
            No opens or clicks so far. They are counted only for a template that has Tracking on, in its Settings or for
            the whole project.
          </p>
        )
      )}
    </>
  );
}
