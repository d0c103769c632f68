import type { ReactNode } from "react";
import type { Cause, Preflight } from "../api/types.js";
import { withoutFlags } from "../audience/wording.js";
import { countOf, formatCount } from "../format/text.js";
import { CauseRow } from "../sends/cause-row.js";
import { describeCause } from "../sends/statuses.js";
import { ShareBar } from "../ui/share-bar.js";
import { type Stat, Stats } from "../ui/stats.js";
import { Warnings } from "../ui/warnings.js";

/** "9,412 ready, 588 lack customer.first_name". */
function verdictOf({ counts, groups, recipients }: Preflight): string {
  if (recipients === 0) return "No one is in this audience";
  const ready = `${formatCount(counts.ready)} ready`;
  const [largest] = groups;
  if (!largest) return `${ready}, and none would fail`;
  const others = counts.failed - largest.count;
  const verdict = `${ready}, ${formatCount(largest.count)} ${describeCause(largest)}`;
  return others > 0 ? `${verdict}, and ${formatCount(others)} more would fail` : verdict;
}

function notesOf({ recipients, fallbacks, sms_segments, feed_requests }: Preflight): string[] {
  return [
    `${countOf(recipients, "person", "people")}, with one message for each channel`,
    ...fallbacks.map(({ path, count }) => `${countOf(count, "uses", "use")} the fallback for ${path}`),
    ...(sms_segments > 0 ? [`${countOf(sms_segments, "SMS segment")} in all`] : []),
    ...(feed_requests === undefined ? [] : [`${countOf(feed_requests, "request")} to feeds in all`]),
  ];
}

export function PreflightReport({ report, onOpen }: { report: Preflight; onOpen: (cause: Cause) => void }): ReactNode {
  const { counts, groups, skips, warnings } = report;
  const stats: Stat[] = [
    { label: "Ready", count: counts.ready, tone: "good" },
    { label: "Would fail", count: counts.failed, tone: "bad" },
    { label: "Skipped", count: counts.skipped, tone: "neutral" },
  ];

  return (
    <div className="divided">
      <div className="stack padded">
        <p className="verdict" role="status">
          {verdictOf(report)}
        </p>
        <ShareBar stats={stats} />
        <Stats stats={stats} />
        <Warnings warnings={warnings.map(withoutFlags)} />
      </div>
      {groups.length + skips.length > 0 && (
        <ul className="divided" aria-label="Causes">
          {[...groups, ...skips].map((cause, index) => (
            <CauseRow key={index} cause={cause} onOpen={cause.status === "failed" ? () => onOpen(cause) : undefined} />
          ))}
        </ul>
      )}
      <ul className="stack tight padded muted">
        {notesOf(report).map((note) => (
          <li key={note}>{note}</li>
        ))}
      </ul>
    </div>
  );
}
