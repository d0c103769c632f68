import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { path } from "../api/client.js";
import type { Cause, List, Send } from "../api/types.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { CauseRow } from "./cause-row.js";
import { useSendReport } from "./use-send-report.js";

function skipsLast(a: Cause, b: Cause): number {
  return Number(a.status === "skipped") - Number(b.status === "skipped");
}

export function SendCauses({ send }: { send: Send }): ReactNode {
  const [, navigate] = useLocation();
  const causes = useSendReport<List<Cause>>(send, "causes");

  function opener({ examples }: Cause): (() => void) | undefined {
    const delivery = examples[0]?.delivery;
    return delivery ? () => navigate(path`/deliveries/${delivery}`) : undefined;
  }

  return (
    <Card flush title="Not sent, by cause">
      <Loaded query={causes}>
        {({ items }) => (
          <ul className="divided">
            {items.toSorted(skipsLast).map((cause, index) => (
              <CauseRow key={index} cause={cause} onOpen={opener(cause)} />
            ))}
            {items.length === 0 && <li className="padded muted">Nothing has failed or been skipped.</li>}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}
