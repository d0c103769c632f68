import { lazy, type ReactNode, Suspense, useState } from "react";
import { useLocation } from "wouter";
import { path } from "../api/client.js";
import type { Cause, List, Send } from "../api/types.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { CauseRow } from "./cause-row.js";
import { RetryDialog } from "./retry-dialog.js";
import { useSendReport } from "./use-send-report.js";

// It brings in the code editor.
const CauseDialog = lazy(async () => ({ default: (await import("../compose/cause-dialog.js")).CauseDialog }));

function skipsLast(a: Cause, b: Cause): number {
  return Number(a.status === "skipped") - Number(b.status === "skipped");
}

export function SendCauses({ send }: { send: Send }): ReactNode {
  const [, navigate] = useLocation();
  const causes = useSendReport<List<Cause>>(send, "causes");
  const [dialog, setDialog] = useState<Cause | "retry">();
  const close = (): void => setDialog(undefined);

  function opener(cause: Cause): (() => void) | undefined {
    const isInTemplate = cause.status === "failed" && cause.problem?.file !== undefined && send.version > 0;
    if (isInTemplate && send.state !== "cancelled") return () => setDialog(cause);
    const delivery = cause.examples[0]?.delivery;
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
      {dialog === "retry" && <RetryDialog fixed send={send.id} counts={send.counts} onClose={close} />}
      <Suspense>
        {typeof dialog === "object" && (
          <CauseDialog
            templates={[send.template, ...(send.versus ?? [])]}
            cause={dialog}
            dataOf={({ delivery }) => ({ delivery, channels: send.channels })}
            onRetry={() => setDialog("retry")}
            onClose={close}
          />
        )}
      </Suspense>
    </Card>
  );
}
