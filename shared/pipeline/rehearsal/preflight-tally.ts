import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import { measureSms } from "../../message/sms.js";
import type { RejectedRows } from "../people/audience.js";
import type { Candidate, Unsendable } from "../render/prepare.js";
import { EXAMPLES_PER_CAUSE } from "../sends/sends.js";
import type { CauseExample, CauseGroup } from "../sends/types.js";
import type { Gallery } from "./gallery.js";

export interface PreflightReport extends Partial<Gallery> {
  /** Deliveries: one for each recipient and channel. */
  counts: { ready: number; failed: number; skipped: number };
  recipients: number;
  /** Failures, largest first. A delivery with two problems is in two groups. */
  groups: CauseGroup[];
  skips: CauseGroup[];
  /** How many ready deliveries use the fallback for each path. */
  fallbacks: { path: string; count: number }[];
  smsSegments: number;
  /** How many requests the audience takes. Absent if the template has no feeds. */
  feedRequests?: number;
  rejectedRows: RejectedRows;
  warnings: string[];
}

/** Enough to find a recipient again: their row, or the stored person's identifiers. */
export function rowOf({ person: { source, customer } }: Candidate): Attributes {
  return source.attributes ?? { id: customer.id ?? null, email: customer.email ?? null };
}

/** Paths can come from data, so their number is bounded. Further causes are grouped by their code alone. */
const MOST_GROUPS = 1000;

/** Counts a preflight's results, in bounded memory. */
export class Tally {
  readonly #counts = { ready: 0, failed: 0, skipped: 0 };
  readonly #groups = new Map<string, CauseGroup>();
  readonly #fallbacks = new Map<string, number>();
  #smsSegments = 0;

  ready(smsBody: string | undefined, fallbacks: ReadonlySet<string>): void {
    this.#counts.ready++;
    if (smsBody !== undefined) this.#smsSegments += measureSms(smsBody).segments;
    for (const path of fallbacks) {
      const count = this.#fallbacks.get(path) ?? 0;
      if (count > 0 || this.#fallbacks.size < MOST_GROUPS) this.#fallbacks.set(path, count + 1);
    }
  }

  unsendable(candidate: Candidate, result: Unsendable): void {
    this.#counts[result.status]++;
    const groups =
      result.status === "failed"
        ? result.problems.map((problem) => this.#groupOf("failed", problem.code, problem))
        : [this.#groupOf("skipped", result.reason, skipText(result))];
    for (const group of new Set(groups)) {
      group.count++;
      if (group.examples.length < EXAMPLES_PER_CAUSE) group.examples.push(exampleOf(candidate));
    }
  }

  report(): Pick<PreflightReport, "counts" | "groups" | "skips" | "fallbacks" | "smsSegments"> {
    const largestFirst = (a: { count: number }, b: { count: number }): number => b.count - a.count;
    const groups = [...this.#groups.values()].sort(largestFirst);
    return {
      counts: this.#counts,
      groups: groups.filter((group) => group.status === "failed"),
      skips: groups.filter((group) => group.status === "skipped"),
      fallbacks: [...this.#fallbacks].map(([path, count]) => ({ path, count })).sort(largestFirst),
      smsSegments: this.#smsSegments,
    };
  }

  #groupOf(status: CauseGroup["status"], code: string, problem: Problem | null): CauseGroup {
    const exactKey = `${code} ${problem ? placeOf(problem) : ""}`;
    const exact = this.#groups.get(exactKey);
    if (exact) return exact;
    const [key, path] = this.#groups.size < MOST_GROUPS ? [exactKey, problem?.path ?? null] : [code, null];
    const group = this.#groups.get(key) ?? { status, code, path, count: 0, problem, examples: [] };
    this.#groups.set(key, group);
    return group;
  }
}

/** A blank subject and a blank SMS have no key to blame, and need different fixes. */
function placeOf({ code, message, path, channel, field }: Problem): string {
  return code === "by_template" ? message : (path ?? `${channel} ${field}`);
}

function skipText({ reason, reply = "" }: Unsendable & { status: "skipped" }): Problem | null {
  return reason === "by_template" ? { code: reason, message: reply } : null;
}

export function exampleOf(candidate: Candidate): CauseExample {
  const { person, plan, address } = candidate;
  const { line, trigger } = person.source;
  return { line, channel: plan.channel, to: address, attributes: rowOf(candidate), ...(trigger && { trigger }) };
}
