import { isbot } from "isbot";
import { groupBy } from "../../../core/lists.js";
import { memo } from "../../../core/memo.js";
import type { MachineReason } from "../../../core/results.js";
import type { Hit } from "../../../store/results/hits.js";

/** What a request says of who made it. Its IP address plays no part. */
export interface Visitor {
  method: string;
  userAgent: string | undefined;
  /** The Sec-Purpose or Purpose header. */
  purpose: string | undefined;
}

/** Hits that follow one another this closely are one burst. */
export const BURST_GAP_MS = 1000;
const LINKS_IN_A_SWEEP = 3;
const LONGEST_AGENT = 500;

const APPLE_PREFETCH = "Mozilla/5.0";
/** These name themselves as a bot would, but fetch an image when a person looks at the message. */
const MAIL_READERS =
  /GoogleImageProxy|YahooMailProxy|\bms-office\b|\bMSOffice\b|Microsoft Outlook|Outlook-(iOS|Android)/i;

const namesItself = memo(isbot);

/** Why a request is a machine's, if it shows that alone. How soon it came is no reason. */
export function machineReason(kind: "open" | "click", { method, userAgent, purpose }: Visitor): MachineReason | null {
  const agent = userAgent?.trim().slice(0, LONGEST_AGENT);
  if (method === "HEAD") return "head";
  if (!agent) return "no_agent";
  if (purpose && /prefetch|preview/i.test(purpose)) return "prefetch";
  if (kind === "open" && agent === APPLE_PREFETCH) return "apple_prefetch";
  if (kind === "open" && MAIL_READERS.test(agent)) return null;
  return namesItself(agent) ? "bot" : null;
}

/** The hits that are part of one visitor's burst over several of a message's links. `hits` are oldest first. */
export function sweepsIn(hits: readonly Hit[]): Set<Hit> {
  const bursts: Hit[][] = [];
  const unexplained = hits.filter(({ reason }) => reason === null);
  for (const visit of groupBy(unexplained, ({ deliveryId, agent }) => `${deliveryId} ${agent}`).values()) {
    let last = -Infinity;
    for (const hit of visit) {
      if (hit.at - last > BURST_GAP_MS) bursts.push([]);
      bursts.at(-1)?.push(hit);
      last = hit.at;
    }
  }
  return new Set(
    bursts.filter((burst) => new Set(burst.flatMap(({ url }) => url ?? [])).size >= LINKS_IN_A_SWEEP).flat(),
  );
}
