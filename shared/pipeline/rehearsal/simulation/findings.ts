import type { Journey } from "../../campaigns/journey.js";
import type { Campaign } from "../../campaigns/types.js";
import { candidateOf, type Candidate, type Plan, type Ready, type Unsendable } from "../../render/prepare.js";
import { Tally } from "../preflight-tally.js";
import type { SimulatedMessage, SimulationReport } from "./types.js";

const LISTED_MESSAGES = 1000;
const NO_FALLBACKS = new Set<string>();
/** A journey that fails is named by its person's email. */
const BY_EMAIL = { channel: "email" } as Plan;

/** What a simulation has seen, in bounded memory. */
export class Findings {
  readonly assumptions = new Set<string>();
  readonly #endings = { done: 0, stopped: 0, failed: 0 };
  readonly #deliveries = new Tally();
  readonly #failedJourneys = new Tally();
  readonly #entered = new Map<string, number>();
  readonly #messages: SimulatedMessage[] = [];
  #deferred = 0;

  ended({ progress: { state, entered, problems }, person }: Journey): void {
    this.#endings[state === "done" || state === "failed" ? state : "stopped"]++;
    for (const mark of entered) this.#entered.set(mark, (this.#entered.get(mark) ?? 0) + 1);
    if (state !== "failed") return;
    const failure: Unsendable = { status: "failed", reason: "bad_value", problems: [...(problems ?? [])] };
    this.#failedJourneys.unsendable(candidateOf(BY_EMAIL, person), failure);
  }

  delivered(
    candidate: Candidate,
    result: Ready | Unsendable,
    { at, template, step, deferred }: Pick<SimulatedMessage, "at" | "template" | "step" | "deferred">,
  ): void {
    if (result.status === "ready") this.#deliveries.ready(undefined, NO_FALLBACKS);
    else this.#deliveries.unsendable(candidate, result);
    if (deferred) this.#deferred++;
    const { status } = result;
    const [subject, reason] = result.status === "ready" ? [subjectOf(result), null] : [null, result.reason];
    const message = { at, to: candidate.address, channel: candidate.plan.channel, template, status, subject };
    if (this.#messages.push({ ...message, reason, step, deferred }) > 2 * LISTED_MESSAGES) this.#keepFirst();
  }

  report({ steps }: Campaign): Omit<SimulationReport, "events" | "rejectedRows"> {
    const { counts, groups, skips } = this.#deliveries.report();
    const { done, stopped, failed } = this.#endings;
    const entered = (mark: string): number => this.#entered.get(mark) ?? 0;
    this.#keepFirst();
    return {
      journeys: done + stopped + failed,
      endings: this.#endings,
      counts,
      deferred: this.#deferred,
      groups: [...groups, ...this.#failedJourneys.report().groups],
      skips,
      steps: steps.map(({ number, summary, arms }) => ({
        summary,
        entered: entered(String(number)),
        arms: arms.map(({ label }, index) => ({ label, entered: entered(`${number}.${index}`) })),
      })),
      messages: this.#messages,
      assumptions: [...this.assumptions],
    };
  }

  #keepFirst(): void {
    this.#messages.sort((a, b) => a.at.getTime() - b.at.getTime()).splice(LISTED_MESSAGES);
  }
}

function subjectOf({ message }: Ready): string | null {
  return ("subject" in message ? message.subject : "title" in message ? message.title : undefined) ?? null;
}
