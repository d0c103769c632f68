import type { ReactNode } from "react";
import { REFRESH_MS } from "../api/query-client.js";
import type { Queue } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Stats } from "../ui/stats.js";

export function QueueCard(): ReactNode {
  return (
    <Card title="Queue">
      <Loaded query={useResource<Queue>("/queue", { refetchInterval: REFRESH_MS })}>
        {({ workers, queued, lag_seconds }) => (
          <>
            <Stats
              stats={[
                { label: "Workers", count: workers },
                { label: "Due now", count: queued, to: "/deliveries?status=queued" },
                { label: "Lag in seconds", count: Math.round(lag_seconds) },
              ]}
            />
            {workers === 0 && (
              <Notice tone="warn">
                No worker is running, so nothing is being sent. Start one with <code>dearly worker</code>.
              </Notice>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}
