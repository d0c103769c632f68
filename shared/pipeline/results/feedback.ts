import type { Feedback, OptChange } from "../../channels/feedback.js";
import { oneLine } from "../../channels/results.js";
import { addressKey } from "../../core/addresses.js";
import { noteOptIn } from "../../store/consent/opt-ins.js";
import { addSuppressions, removeSuppression } from "../../store/consent/suppressions.js";
import { findReported, isFirstSight } from "../../store/results/callbacks.js";
import { addProviderEvent, confirmSent, failUndelivered } from "../../store/sends/status/reported.js";
import { readAddress } from "../consent/addresses.js";
import type { Dearly } from "../runtime/open.js";
import { readId } from "../runtime/paging.js";
import { stopAtFault, untilRecorded } from "./reported-faults.js";
import { logUnsubscribe } from "./unsubscribes.js";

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
export async function recordFeedback(dearly: Dearly, feedback: Feedback): Promise<FeedbackResult> {
  const { db, project } = dearly;
  const { id, news, suppress, fault } = feedback;
  const announce = project.statusWebhook !== undefined;
  const detail = feedback.detail && oneLine(feedback.detail);
  const reported = feedback.address === undefined ? undefined : addressKey(feedback.address);
  const ids = { deliveryId: readId(feedback.deliveryId ?? ""), providerMessageId: feedback.providerMessageId };
  if (fault) await untilRecorded(db, ids);

  return db.transaction(async (transaction) => {
    const named = await findReported(transaction, ids);
    const delivery = named.find(({ address }) => reported === undefined || reported === addressKey(address ?? ""));
    // A repeat must not fail the message that a retry has sent since.
    const isNewFault = fault && (id === undefined || (await isFirstSight(transaction, [id, "fault"])));
    const reason = detail ?? "The provider did not send it";
    if (delivery?.status === "uncertain" && (!fault || isNewFault)) await confirmSent(transaction, delivery, announce);
    if (delivery && isNewFault) await failUndelivered(transaction, delivery, reason, announce);
    if (delivery && news)
      await addProviderEvent(transaction, { deliveryId: delivery.id, type: news, detail, announce });
    if (isNewFault) await stopAtFault(dearly, transaction, fault, reason);
    const result = { delivery: delivery ? String(delivery.id) : null, suppressed: false };

    if (!suppress || (suppress === "opted_out" && delivery?.optedInSince)) return result;
    // On other channels, a delivery's address only names the person.
    if (delivery && delivery.channel !== "email" && delivery.channel !== "sms") return result;
    const address = readAddress(project, delivery?.address ?? reported ?? "");
    if (address === undefined || (id !== undefined && !(await isFirstSight(transaction, sightOf(feedback)))))
      return result;
    return { ...result, suppressed: (await addSuppressions(transaction, [{ address, cause: suppress, detail }])) > 0 };
  });
}

/** What a repeat of a report is known by. Digests of it are stored, so its form must not change. */
function sightOf({ id, address }: Feedback): unknown[] {
  return [id, address === undefined ? undefined : [...new Set([address.trim().toLowerCase(), addressKey(address)])]];
}

/** START lifts only an opt-out: a number that is listed for another cause stays listed. */
export function recordOptChange(dearly: Dearly, { id, address, optedIn, keyword }: OptChange): Promise<void> {
  return dearly.db.transaction(async (transaction) => {
    if (!(await isFirstSight(transaction, [id]))) return;
    if (optedIn) {
      await removeSuppression(transaction, address, ["opted_out"]);
      await noteOptIn(transaction, address);
    } else {
      await logUnsubscribe(dearly, transaction, { address, channel: "sms" });
      await addSuppressions(transaction, [{ address, cause: "opted_out", detail: `Answered ${keyword}` }]);
    }
  });
}
