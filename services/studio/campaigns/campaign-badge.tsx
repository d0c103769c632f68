import type { ReactNode } from "react";
import type { Campaign } from "../api/types.js";
import { Badge } from "../ui/badge.js";

export function CampaignBadge({ campaign: { active, paused, problems } }: { campaign: Campaign }): ReactNode {
  if (paused) return <Badge tone="warn">Paused</Badge>;
  if (problems.length > 0) return <Badge tone="bad">Has errors</Badge>;
  return active ? <Badge tone="good">Active</Badge> : <Badge tone="neutral">Off</Badge>;
}
