import type { ReactNode } from "react";
import type { Report } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { formatMinute } from "../format/time.js";
import { Badge } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { formatPoints, formatShare } from "./shares.js";

type Arm = Report["arms"][number];

export function TestCard({ test, arms }: { test: Report["tests"][number]; arms: Arm[] }): ReactNode {
  const scale = Math.max(...arms.map(({ size, interval }) => (size > 0 ? interval.high : 0))) || 1;
  const along = (share: number): string => `${(100 * share) / scale}%`;
  return (
    <Card title={test.step === null ? "A/B test" : `Test at step ${test.step}`}>
      <p className="verdict">
        {test.verdict} {test.pick_at && `The rest wait until ${formatMinute(test.pick_at)}.`}
      </p>
      <ol className="funnel" aria-label="Arms">
        {arms.map((arm) => (
          <li key={arm.name} data-tone={arm.name === test.winner ? "good" : arm.holdout ? "neutral" : "accent"}>
            <span>
              {arm.name} {arm.name === test.winner && <Badge tone="good">Winner</Badge>}
            </span>{" "}
            <strong>{formatShare(arm.rate)}</strong>
            <span className="meter">
              <i style={{ width: along(arm.rate) }} />
              {arm.size > 0 && (
                <b style={{ left: along(arm.interval.low), width: along(arm.interval.high - arm.interval.low) }} />
              )}
            </span>
            <span className="muted detail">{detailOf(arm)}</span>
          </li>
        ))}
      </ol>
      <p className="muted">Each line spans the rates that the arm could truly have, at 95% confidence.</p>
    </Card>
  );
}

function detailOf({ size, count, interval, lift }: Arm): string {
  if (size === 0) return "Nothing to measure";
  const rate = `${formatCount(count)} of ${formatCount(size)} · ${formatShare(interval.low)} to ${formatShare(interval.high)}`;
  if (!lift) return rate;
  return `${rate} · ${formatPoints(lift.difference)} points over the holdout (${formatPoints(lift.low)} to ${formatPoints(lift.high)})`;
}
