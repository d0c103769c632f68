import type { ReactNode } from "react";
import { AlertNotice } from "./alert-notice.js";
import { useOpenAlerts } from "./use-open-alerts.js";

export function CampaignAlerts({ campaign }: { campaign: string }): ReactNode {
  return useOpenAlerts(campaign)?.map((alert) => <AlertNotice key={alert.id} alert={alert} />);
}
