import type { Feedback, OptChange } from "../../channels/feedback.js";
import { oneLine } from "../../channels/results.js";
import { noteOptIn } from "../../store/consent/opt-ins.js";
import { addSuppressions, removeSuppression } from "../../store/consent/suppressions.js";
import { findReported, isFirstSight } from "../../store/results/callbacks.js";
import { confirmSent, addProviderEvent } from "../../store/sends/status/reported.js";
import { readAddress, spellingsOf } from "../consent/addresses.js";
import type { Dearly } from "../runtime/open.js";
import { readId } from "../runtime/paging.js";

export interface FeedbackResult {
  /** The delivery that it was about, if the ledger has it. */
  delivery: string | null;
  /** Whether it added an address to the suppression list. */
  suppressed: boolean;
}

/**
 * Keeps a provider's report beside its delivery, and suppresses the address if the report calls for that. The address
 * is suppressed even when the delivery is unknown, since it may have been pruned, or the address may be a copy's.
 */
export function recordFeedback({ db, project }: Dearly, feedback: Feedback): Promise<FeedbackResult> {
  const { id, news, suppress, providerMessageId } = feedback;
  const announce = project.statusWebhook !== undefined;
  const detail = feedback.detail && oneLine(feedback.detail);
  const spellings = feedback.address === undefined ? undefined : spellingsOf(feedback.address);

  return db.transaction(async (transaction) => {
    const named = await findReported(transaction, { deliveryId: readId(feedback.deliveryId ?? ""), providerMessageId });
    const delivery = named.find(({ address }) => !spellings || spellings.includes(address?.toLowerCase() ?? ""));
    if (delivery?.status === "uncertain") await confirmSent(transaction, delivery, announce);
    if (delivery && news)
      await addProviderEvent(transaction, { deliveryId: delivery.id, type: news, detail, announce });
    const result = { delivery: delivery ? String(delivery.id) : null, suppressed: false };

    if (!suppress || (suppress === "opted_out" && delivery?.optedInSince)) return result;
    // On other channels, a delivery's address only names the person.
    if (delivery && delivery.channel !== "email" && delivery.channel !== "sms") return result;
    const addresses = (delivery?.address ? [delivery.address] : (spellings ?? [])).flatMap(
      (address) => readAddress(project, address) ?? [],
    );
    if (id !== undefined && !(await isFirstSight(transaction, [id, spellings]))) return result;
    const entries = addresses.map((address) => ({ address, cause: suppress, detail }));
    return { ...result, suppressed: (await addSuppressions(transaction, entries)) > 0 };
  });
}

/** START lifts only an opt-out: a number that is listed for another cause stays listed. */
export function recordOptChange({ db }: Dearly, { id, address, optedIn, keyword }: OptChange): Promise<void> {
  return db.transaction(async (transaction) => {
    if (!(await isFirstSight(transaction, [id]))) return;
    if (optedIn) {
      await removeSuppression(transaction, address, ["opted_out"]);
      await noteOptIn(transaction, address);
    } else {
      await addSuppressions(transaction, [{ address, cause: "opted_out", detail: `Answered ${keyword}` }]);
    }
  });
}
