import type { ReactNode } from "react";
import type { Send, SendTimeline } from "../api/types.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { TimelineChart } from "./timeline-chart.js";
import { useSendReport } from "./use-send-report.js";

export function SendChart({ send }: { send: Send }): ReactNode {
  const timeline = useSendReport<SendTimeline>(send, "timeline");
  return (
    <Card title="Over time">
      <Loaded query={timeline}>
        {({ items }) =>
          items.length > 0 ? <TimelineChart buckets={items} /> : <p className="muted">No delivery has ended yet.</p>
        }
      </Loaded>
    </Card>
  );
}
