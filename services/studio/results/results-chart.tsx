import { type ReactNode, useState } from "react";
import type { Report } from "../api/types.js";
import { humanize } from "../format/text.js";
import { BarChart } from "../ui/bar-chart.js";
import { Card } from "../ui/card.js";
import { Segmented } from "../ui/segmented.js";
import { useReport } from "./use-report.js";

const CHARTED = ["opened", "clicked", "converted"] as const;
const HOUR_MS = 3_600_000;
/** Beyond this, hours would be too thin to see. */
const LONGEST_BY_HOUR_MS = 72 * HOUR_MS;
const MOST_DAYS = 90;

const STRETCHES = {
  hour: { ms: HOUR_MS, format: new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" }) },
  day: { ms: 24 * HOUR_MS, format: new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" }) },
};

/** When people first opened, clicked or converted. Nothing, until someone has. */
export function ResultsChart({ route, report }: { route: string; report: Report }): ReactNode {
  const [chosen, setChosen] = useState<(typeof CHARTED)[number]>();
  const times = report.timeline.map(({ at }) => Date.parse(at));
  const every = (times.at(-1) ?? 0) - (times[0] ?? 0) > LONGEST_BY_HOUR_MS ? "day" : "hour";
  const timeline = useReport(route, { every }).data?.timeline ?? [];
  const metrics = CHARTED.filter((one) => report.counts[one] > 0);
  const metric = chosen ?? metrics[0];
  if (!metric) return null;

  const { ms, format } = STRETCHES[every];
  const since = (times.at(-1) ?? 0) - MOST_DAYS * STRETCHES.day.ms;
  const buckets = timeline.filter(({ at }) => Date.parse(at) > since).map(({ at, counts }) => ({ at, ...counts }));
  const choices = metrics.map((value) => ({ value, label: humanize(value) }));
  return (
    <Card
      title={`By ${every}`}
      actions={
        choices.length > 1 && <Segmented label="Measure" choices={choices} value={metric} onChange={setChosen} />
      }
    >
      {buckets.length > 0 && (
        <BarChart
          label={`Messages that were ${metric} in each ${every}`}
          buckets={buckets}
          series={[[metric, metric === "converted" ? "good" : "accent"]]}
          stepMs={ms}
          formatTime={(at) => format.format(new Date(at))}
        />
      )}
    </Card>
  );
}
