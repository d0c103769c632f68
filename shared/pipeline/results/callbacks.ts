import {
  UnverifiedCallback,
  type CallbackReader,
  type CallbackReading,
  type CallbackRequest,
} from "../../channels/callbacks.js";
import type { Feedback } from "../../channels/feedback.js";
import type { CallbackLoader } from "../../channels/provider-type.js";
import { typeOf } from "../../channels/settings.js";
import { digestOf } from "../../core/digest.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import { claimNonce } from "../../store/access/recent-calls.js";
import { addUnsubscribe, holdSubscriber } from "../../store/consent/unsubscribes.js";
import { isFirstSight } from "../../store/results/callbacks.js";
import { readAddress } from "../consent/addresses.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import { recordFeedback, recordOptChange } from "./feedback.js";

/** Takes what providers report: has each call verified and read by its provider's code, and records it. */
export class Callbacks {
  readonly #dearly: Dearly;
  /** By service and provider. A reader is loaded on its first call. */
  readonly #readers = new Map<string, { load: CallbackLoader; loaded?: Promise<CallbackReader> }>();

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
    for (const [name, settings] of Object.entries(dearly.project.providers)) {
      for (const [service, load] of Object.entries(typeOf(settings)?.callbacks?.(settings, name) ?? {})) {
        if (load) this.#readers.set(`${service}/${name}`, { load });
      }
    }
  }

  /** Rejects with `UnverifiedCallback` unless the provider made the call. Gives the reply that it wants, if any. */
  async receive(service: string, provider: string, request: CallbackRequest): Promise<CallbackReading["reply"]> {
    const dearly = this.#dearly;
    const reader = this.#readers.get(`${service}/${provider}`);
    if (!reader) {
      const fix = "Check the URL, and that the provider has the webhook's key or secret in dearly.yaml.";
      throw new DearlyError("not_found", `No provider of this name takes callbacks from this service. ${fix}`);
    }
    const read = await (reader.loaded ??= reader.load());
    const { feedback, optChange, nonce, reply } = await read(request);
    if (nonce && !(await claimNonce(dearly.db, digestOf(nonce), digestOf(feedback)))) {
      throw new UnverifiedCallback("It has been used for another event.");
    }

    for (const report of storable(feedback)) {
      await recordFeedback(dearly, report);
      if (report.unsubscribed) await recordUnsubscribe(dearly, report);
    }
    if (optChange) await recordOptChange(dearly, optChange);
    return reply;
  }
}

/** Dearly keeps it too, so that no other provider sends what this one would not. A repeat cannot undo a later yes. */
async function recordUnsubscribe({ db, project }: Dearly, { id, address: written = "" }: Feedback): Promise<void> {
  const address = readAddress(project, written);
  if (address === undefined) return;
  await retryOnRace(db, async (transaction) => {
    if (!(await isFirstSight(transaction, [id, address, "unsubscribed"]))) return;
    const who = { addresses: [address] };
    await holdSubscriber(transaction, who);
    await addUnsubscribe(transaction, who, { channel: "email", source: "provider" });
  });
}
