import type { DeliveryStatus } from "../../../shared/core/vocabulary.js";
import type { JourneyState } from "../../../shared/pipeline/campaigns/records.js";
import { number } from "../terminal/format.js";
import { cyan, dim, green, joined, red, type Text, yellow } from "../terminal/text.js";

type Status = DeliveryStatus | JourneyState | "ready";

/** In the order that counts are shown. */
const STYLES: Record<Status, (text: Text) => Text> = {
  ready: green,
  sent: green,
  done: green,
  failed: red,
  uncertain: yellow,
  skipped: dim,
  stopped: dim,
  cancelled: dim,
  sending: cyan,
  calling: cyan,
  queued: cyan,
  waiting: cyan,
};

export const statusText = (status: Status): Text => STYLES[status](status);

/** Such as "2 sent · 1 failed". */
export function countsText(counts: Partial<Record<Status, number>>, whenEmpty = "no deliveries"): Text {
  const parts = Object.entries(STYLES).flatMap(([status, style]) => {
    const count = counts[status as Status];
    return count ? [style(`${number(count)} ${status}`)] : [];
  });
  return parts.length > 0 ? joined(parts, dim(" · ")) : whenEmpty;
}
