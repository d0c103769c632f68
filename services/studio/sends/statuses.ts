import type { Cause, DeliveryStatus, Send } from "../api/types.js";
import { humanize } from "../format/text.js";
import type { Stat } from "../ui/stats.js";
import type { Tone } from "../ui/tone.js";

export const STATUS_TONES: Record<DeliveryStatus, Tone> = {
  sent: "good",
  failed: "bad",
  uncertain: "warn",
  skipped: "neutral",
  sending: "accent",
  queued: "accent",
};

export function totalOf(counts: Send["counts"]): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** A delivery is being sent for only a moment, so those count as queued. */
export function statsOf(counts: Send["counts"], linkOf?: (status: DeliveryStatus) => string): Stat[] {
  return (["sent", "failed", "uncertain", "skipped", "queued"] as const).map((status) => ({
    label: humanize(status),
    count: counts[status] + (status === "queued" ? counts.sending : 0),
    tone: STATUS_TONES[status],
    to: linkOf?.(status),
  }));
}

/** Each reason as it reads after a count: of one, and of several. */
const REASONS: Record<string, [one: string, many: string]> = {
  missing_data: ["lacks", "lack"],
  bad_value: ["has a bad value in", "have a bad value in"],
  invalid_address: ["has an invalid address", "have an invalid address"],
  too_large: ["is too large", "are too large"],
  limit_exceeded: ["exceeds a rendering limit", "exceed a rendering limit"],
  rejected: ["was refused by the provider", "were refused by the provider"],
  retries_exhausted: ["ran out of attempts", "ran out of attempts"],
  feed_unavailable: ["waits for a feed that is down", "wait for a feed that is down"],
  unsubscribed: ["has unsubscribed", "have unsubscribed"],
  suppressed: ["is on the suppression list", "are on the suppression list"],
  no_address: ["has no address for the channel", "have no address for the channel"],
  frequency_cap: ["is over a frequency cap", "are over a frequency cap"],
  by_template: ["is skipped by the template", "are skipped by the template"],
  cancelled: ["was cancelled", "were cancelled"],
  connection_lost: ["may have arrived: the connection broke", "may have arrived: the connection broke"],
  worker_lost: ["may have arrived: a worker stopped", "may have arrived: a worker stopped"],
};

function fieldOf(problem: Cause["problem"]): string | undefined {
  return problem?.field && [problem.channel, problem.field].filter(Boolean).join(".");
}

/** The words after the count in "588 lack customer.first_name". A cause that has no key names its field. */
export function describeCause({ code, path, count, problem }: Cause): string {
  const words = REASONS[code]?.[count === 1 ? 0 : 1] ?? code.replaceAll("_", " ");
  if (code === "by_template" && problem) return `${words}: ${problem.message}`;
  const field = fieldOf(problem);
  if (code === "missing_data" || code === "bad_value") return `${words} ${path ?? field ?? "the data"}`;
  return field ? `${words} (${field})` : words;
}
