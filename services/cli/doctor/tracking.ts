import { DAY } from "../../../shared/core/duration.js";
import { droppedCalls } from "../../../shared/pipeline/ingest/tracking-calls.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { type Finding, ok, warning } from "./finding.js";

const RECENT_MS = 7 * DAY;

/** Says nothing where no call was ever dropped. Anonymous calls are no fault, since most applications make some. */
export async function checkTracking(dearly: Dearly): Promise<Finding[]> {
  const dropped = await droppedCalls(dearly);
  if (dropped.length === 0) return [];
  const listed = dropped.map(
    ({ count, type, reason, field }) => `${count} ${type} (${[reason, field || []].flat().join(" ")})`,
  );
  const isFaulty = dropped.some(
    ({ reason, lastAt }) => reason !== "anonymous" && Date.now() - lastAt.getTime() < RECENT_MS,
  );
  return [{ check: "Segment calls", ...(isFaulty ? warning : ok)(`Dropped so far: ${listed.join(", ")}`) }];
}
