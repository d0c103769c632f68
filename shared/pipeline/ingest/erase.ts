import { eraseJourneys } from "../../store/campaigns/people.js";
import { forgetOptIns } from "../../store/consent/opt-ins.js";
import { pinUnsubscribes } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { eraseDeliveries } from "../../store/ingest/erase-deliveries.js";
import { block, unblock } from "../../store/people/blocks.js";
import { deletePerson, type PersonFields } from "../../store/people/people.js";
import { eraseUploads } from "../../store/people/uploads.js";
import { webhookJourneysAbout } from "../campaigns/mentions.js";
import { findPerson, identifiersIn, type PersonRef, tracesOf } from "../people/find.js";
import type { Dearly } from "../runtime/open.js";

/**
 * Deletes a profile and erases its data everywhere. Someone who was only ever in audience files is erased by
 * their id or address. Unsubscribes and suppressions stay, so that erasing never makes someone reachable again.
 */
export async function erasePerson(
  dearly: Dearly,
  transaction: Queryable,
  ref: PersonRef,
  options: { block?: boolean },
): Promise<void> {
  const person = await findPerson(transaction, ref);
  const erased = tracesOf(ref, person);
  // Journeys go first, since one that is in a worker's hands may still add a delivery.
  await eraseJourneys(transaction, erased, await webhookJourneysAbout(dearly, transaction, erased));
  await eraseDeliveries(transaction, erased, dearly.project.statusWebhook !== undefined);
  await eraseUploads(transaction, erased);
  await forgetOptIns(transaction, erased.addresses);
  if (person) await pinUnsubscribes(transaction, person.id);
  if (person) await deletePerson(transaction, person.id);
  if (options.block) await block(transaction, person ?? identityIn(ref));
}

export function unblockPerson(db: Queryable, ref: PersonRef): Promise<void> {
  return unblock(db, identityIn(ref));
}

function identityIn(ref: PersonRef): Pick<PersonFields, "externalId" | "email"> {
  const { id, email } = identifiersIn(ref);
  return { externalId: id ?? null, email: email?.trim().toLowerCase() ?? null };
}
