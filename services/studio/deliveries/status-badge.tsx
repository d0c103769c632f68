import type { ReactNode } from "react";
import type { Delivery } from "../api/types.js";
import { humanize } from "../format/text.js";
import { STATUS_TONES } from "../sends/statuses.js";
import { Badge } from "../ui/badge.js";

/** A delivery's status, or the provider's later news of it, the worst first. */
export function StatusBadge({ delivery: { status, news } }: { delivery: Delivery }): ReactNode {
  const trouble = news.find((kind) => kind !== "delivered");
  return <Badge tone={trouble ? "bad" : STATUS_TONES[status]}>{humanize(trouble ?? news[0] ?? status)}</Badge>;
}
