import type { ReactNode } from "react";
import type { Send, SendTimeline } from "../api/types.js";
import { BarChart } from "../ui/bar-chart.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { STATUS_TONES } from "./statuses.js";
import { useSendReport } from "./use-send-report.js";

const SERIES = (["sent", "failed", "uncertain", "skipped"] as const).map(
  (status) => [status, STATUS_TONES[status]] as const,
);

export function SendChart({ send }: { send: Send }): ReactNode {
  const timeline = useSendReport<SendTimeline>(send, "timeline");
  return (
    <Card title="Sending over time">
      <Loaded query={timeline}>
        {({ items }) =>
          items.length > 0 ? (
            <BarChart label="Deliveries that ended over time" buckets={items} series={SERIES} />
          ) : (
            <p className="muted">No delivery has ended yet.</p>
          )
        }
      </Loaded>
    </Card>
  );
}
