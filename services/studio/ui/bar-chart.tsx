import type { ReactNode } from "react";
import { formatCount } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import type { Tone } from "./tone.js";

type Bucket<Key extends string> = { at: string } & Record<Key, number>;

interface Props<Key extends string> {
  label: string;
  /** Oldest first. */
  buckets: readonly Bucket<NoInfer<Key>>[];
  /** Stacked from the bottom. */
  series: readonly (readonly [Key, Tone])[];
  /** How long a bucket is. By default, the shortest gap between two. */
  stepMs?: number;
  formatTime?: (at: string) => string;
}

/** The next even, round number, so that the middle of the scale is whole too. */
function ceilingOf(count: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(count / 2)));
  return Math.max(step, Math.ceil(count / step) * step);
}

/** Where each bar stands. The API leaves out stretches in which nothing happened, and those show as gaps. */
function placesOf(times: readonly number[], stepMs: number | undefined): { left: string; width: string }[] {
  const start = Math.min(...times);
  const span = Math.max(...times) - start || 1;
  const step = stepMs ?? Math.min(span, ...times.slice(1).map((time, index) => time - (times[index] ?? start)));
  const whole = times.length > 1 ? span + step : step;
  return times.map((time) => ({ left: `${(100 * (time - start)) / whole}%`, width: `${(100 * step) / whole}%` }));
}

/** Counts over time. */
export function BarChart<Key extends string>(props: Props<Key>): ReactNode {
  const { label, buckets, series, stepMs, formatTime = formatMoment } = props;
  const ceiling = ceilingOf(Math.max(...buckets.map((bucket) => series.reduce((sum, [key]) => sum + bucket[key], 0))));
  const places = placesOf(
    buckets.map(({ at }) => Date.parse(at)),
    stepMs,
  );
  const ends = [...new Set([buckets[0], buckets.at(-1)])].flatMap((bucket) => (bucket ? formatTime(bucket.at) : []));

  return (
    <div className="chart" role="img" aria-label={`${label}, from ${ends.join(" to ")}`}>
      <div className="chart-scale">
        {[ceiling, ceiling / 2, 0].map((mark) => (
          <span key={mark}>{formatCount(mark)}</span>
        ))}
      </div>
      <div className="chart-plot">
        {buckets.map((bucket, index) => {
          const present = series.filter(([key]) => bucket[key] > 0);
          const counts = present.map(([key]) => `${formatCount(bucket[key])} ${key}`).join(", ");
          return (
            <div style={places[index]} key={bucket.at} title={`${formatTime(bucket.at)}: ${counts || "none"}`}>
              {present.map(([key, tone]) => (
                <i key={key} data-tone={tone} style={{ height: `${(100 * bucket[key]) / ceiling}%` }} />
              ))}
            </div>
          );
        })}
      </div>
      <div className="row spread">
        {ends.map((end) => (
          <span key={end}>{end}</span>
        ))}
      </div>
    </div>
  );
}
