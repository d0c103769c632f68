import { BellOff } from "lucide-react";
import type { ReactNode } from "react";
import type { Alert } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Page } from "../ui/page.js";
import { PagedList } from "../ui/paged-list.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { AlertNotice } from "./alert-notice.js";
import { useOpenAlerts } from "./use-open-alerts.js";
import { KIND_LABELS, placeOf, summaryOf } from "./wording.js";

const COLUMNS: Column<Alert>[] = [
  { heading: "Kind", width: 170, cell: ({ kind }) => KIND_LABELS[kind] },
  { heading: "What happened", cell: (alert) => <span title={summaryOf(alert)}>{summaryOf(alert)}</span> },
  {
    heading: "Resolved",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: ({ resolved_at }) => resolved_at && <Time value={resolved_at} />,
  },
];

export function AlertsPage(): ReactNode {
  const open = useOpenAlerts();
  const resolved = usePaged<Alert>("/alerts", { state: "resolved" });
  return (
    <Page title="Alerts" description="What is going wrong now. Each alert resolves by itself once its cause is gone.">
      {open?.map((alert) => (
        <AlertNotice key={alert.id} alert={alert} />
      ))}
      {open?.length === 0 && (
        <Card flush>
          <EmptyState icon={BellOff} title="No alert is open">
            To hear of them by email or in Slack, set <code>alerts</code> in <code>dearly.yaml</code>.
          </EmptyState>
        </Card>
      )}
      <Card flush title="Resolved">
        <PagedList paged={resolved} empty={<p className="padded muted">None in the last 90 days.</p>}>
          {(alerts) => (
            <Table
              label="Resolved alerts"
              columns={COLUMNS}
              rows={alerts}
              keyOf={({ id }) => id}
              linkOf={(alert) => placeOf(alert).to}
            />
          )}
        </PagedList>
      </Card>
    </Page>
  );
}
