import type { ReactNode } from "react";
import type { Send, SendTimeline } from "../api/types.js";
import { BarChart } from "../ui/bar-chart.js";
import { Card } from "../ui/card.js";
import { STATUS_TONES } from "./statuses.js";
import { useSendReport } from "./use-send-report.js";

const SERIES = (["sent", "failed", "uncertain", "skipped"] as const).map(
  (status) => [status, STATUS_TONES[status]] as const,
);
/** A chart of a send that took less says nothing that its counts do not. */
const SHORTEST_MS = 10_000;

export function SendChart({ send }: { send: Send }): ReactNode {
  const items = useSendReport<SendTimeline>(send, "timeline").data?.items ?? [];
  const [first, last] = [items[0], items.at(-1)];
  if (!first || !last || Date.parse(last.at) - Date.parse(first.at) < SHORTEST_MS) return null;
  return (
    <Card title="Sending over time">
      <BarChart label="Deliveries that ended over time" buckets={items} series={SERIES} />
    </Card>
  );
}
