import { DearlyError } from "../../../core/errors.js";
import type { Problem } from "../../../core/problems.js";
import type { Channel } from "../../../core/vocabulary.js";
import type { CompiledTemplate } from "../../../message/types.js";
import type { Refusal } from "../../../store/consent/refusals.js";
import { problemsOf } from "../../campaigns/effects.js";
import type { StepMessage } from "../../campaigns/steps/kind.js";
import type { Campaign } from "../../campaigns/types.js";
import type { Person } from "../../people/profiles.js";
import type { Plan } from "../../render/prepare.js";
import type { Dearly } from "../../runtime/open.js";
import { draftSend } from "../../sends/draft.js";
import { plansOf } from "../preflight.js";
import { candidatesOf } from "../rehearse.js";

type Drafted = { template: CompiledTemplate; plans: Plan[] } | { problems: readonly Problem[] };

/** Why a person must not be sent each kind of message, by `consentKeyOf`. */
export type Refusals = ReadonlyMap<string, Refusal>;

export function consentKeyOf({ channel, topic, obeysUnsubscribes }: Plan): string {
  return `${channel} ${obeysUnsubscribes} ${topic}`;
}

const keyOf = ({ template, channels }: StepMessage): string => `${channels?.join()} ${template}`;

/** The sends that a campaign's steps can make, each checked and compiled once. */
export class SimulatedSends {
  readonly #drafts = new Map<string, Drafted>();
  readonly #kinds = new Map<string, Plan>();

  private constructor(private readonly dearly: Dearly) {}

  static async of(dearly: Dearly, { steps }: Campaign): Promise<SimulatedSends> {
    const sends = new SimulatedSends(dearly);
    for (const { action } of steps) {
      if (action.type !== "send") continue;
      // A fallback sends on one channel at a time.
      const singly = (action.channels ?? []).map((channel): Channel[] => [channel]);
      for (const channels of [action.channels, ...singly]) await sends.#draft({ template: action.template, channels });
    }
    return sends;
  }

  get(message: StepMessage): Drafted {
    return this.#drafts.get(keyOf(message)) ?? { problems: [] };
  }

  /** Frequency caps are left out, since those of today say nothing of another time. */
  async refusalsOf(people: readonly Person[]): Promise<Refusals[]> {
    const uncapped = { ...this.dearly, project: { ...this.dearly.project, frequencyCaps: [] } };
    return (await candidatesOf(uncapped, [...this.#kinds.values()], people)).map(
      (candidates) =>
        new Map(candidates.flatMap(({ plan, refusal }) => (refusal ? [[consentKeyOf(plan), refusal]] : []))),
    );
  }

  async #draft(message: StepMessage): Promise<void> {
    if (this.#drafts.has(keyOf(message))) return;
    try {
      const draft = await draftSend(this.dearly, { ...message, audience: { personIds: [] } });
      const plans = plansOf(this.dearly, draft);
      for (const plan of plans) this.#kinds.set(consentKeyOf(plan), plan);
      this.#drafts.set(keyOf(message), { template: draft.template.compiled, plans });
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      this.#drafts.set(keyOf(message), { problems: problemsOf(error) });
    }
  }
}
