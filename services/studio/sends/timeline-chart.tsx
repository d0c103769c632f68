import type { ReactNode } from "react";
import type { SendTimeline } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { STATUS_TONES } from "./statuses.js";

type Bucket = SendTimeline["items"][number];

const SERIES = ["sent", "failed", "uncertain", "skipped"] as const;

function heightOf(bucket: Bucket): number {
  return SERIES.reduce((sum, status) => sum + bucket[status], 0);
}

/** The next even, round number, so that the middle of the scale is whole too. */
function ceilingOf(count: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(count / 2)));
  return Math.max(step, Math.ceil(count / step) * step);
}

function describe(bucket: Bucket): string {
  const counts = SERIES.filter((status) => bucket[status] > 0).map(
    (status) => `${formatCount(bucket[status])} ${status}`,
  );
  return `${formatMoment(bucket.at)}: ${counts.join(", ") || "none"}`;
}

/** Where each bar stands. The API leaves out stretches in which nothing ended, and those show as gaps. */
function placesOf(buckets: Bucket[]): { left: string; width: string }[] {
  const times = buckets.map(({ at }) => Date.parse(at));
  const start = Math.min(...times);
  const span = Math.max(...times) - start || 1;
  const step = Math.min(span, ...times.slice(1).map((time, index) => time - (times[index] ?? start)));
  const whole = buckets.length > 1 ? span + step : step;
  return times.map((time) => ({ left: `${(100 * (time - start)) / whole}%`, width: `${(100 * step) / whole}%` }));
}

export function TimelineChart({ buckets }: { buckets: Bucket[] }): ReactNode {
  const ceiling = ceilingOf(Math.max(...buckets.map(heightOf)));
  const places = placesOf(buckets);
  const ends = [...new Set([buckets[0], buckets.at(-1)])].flatMap((bucket) => (bucket ? formatMoment(bucket.at) : []));

  return (
    <div className="chart" role="img" aria-label={`Deliveries that ended over time, from ${ends.join(" to ")}`}>
      <div className="chart-scale">
        {[ceiling, ceiling / 2, 0].map((mark) => (
          <span key={mark}>{formatCount(mark)}</span>
        ))}
      </div>
      <div className="chart-plot">
        {buckets.map((bucket, index) => (
          <div style={places[index]} key={bucket.at} title={describe(bucket)}>
            {SERIES.filter((status) => bucket[status] > 0).map((status) => (
              <i
                key={status}
                data-tone={STATUS_TONES[status]}
                style={{ height: `${(100 * bucket[status]) / ceiling}%` }}
              />
            ))}
          </div>
        ))}
      </div>
      <div className="row spread">
        {ends.map((end) => (
          <span key={end}>{end}</span>
        ))}
      </div>
    </div>
  );
}
