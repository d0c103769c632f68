import { refusesTracking } from "../../core/tracking.js";
import { moveJourneys } from "../../store/campaigns/people.js";
import { addUnsubscribe, listUnsubscribes } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { moveRecords } from "../../store/people/merge.js";
import { deletePerson, lockOutright, lockPeople, updatePeople } from "../../store/people/people.js";
import { holdOffStoring } from "../../store/people/recent-erasures.js";
import { mergeDeliveries } from "../../store/sends/merge-deliveries.js";
import { type PersonRef, requirePerson } from "../people/find.js";
import type { Dearly } from "../runtime/open.js";
import type { Draft } from "./roster.js";

/** Makes two people one. The primary stays, and gains whatever only the secondary had. */
export async function mergePeople(
  dearly: Dearly,
  transaction: Queryable,
  primaryRef: PersonRef,
  secondaryRef: PersonRef,
): Promise<void> {
  const ids = [(await requirePerson(transaction, primaryRef)).id, (await requirePerson(transaction, secondaryRef)).id];
  const locked = await lockPeople(transaction, { ids });
  const [primary, secondary] = ids.map((id) => locked.find((person) => person.id === id));
  // One was merged away or erased while this waited for the lock.
  if (!primary || !secondary) return mergePeople(dearly, transaction, primaryRef, secondaryRef);
  if (primary !== secondary) await mergeStored(dearly, transaction, primary, secondary);
}

/** Both rows must be locked. */
export async function mergeStored(
  { project }: Dearly,
  transaction: Queryable,
  primary: Draft,
  secondary: Draft,
): Promise<void> {
  await lockOutright(transaction, [primary.id, secondary.id]);
  const unsubscribes = await listUnsubscribes(transaction, { personId: secondary.id });
  // Journeys go first, since one that is in a worker's hands may still add a delivery.
  await moveJourneys(transaction, secondary.id, primary.id);
  await holdOffStoring(transaction);
  const announce = project.statusWebhook !== undefined;
  await mergeDeliveries(transaction, { primary: primary.id, secondary: secondary.id, announce });
  await moveRecords(transaction, secondary.id, primary.id);
  await deletePerson(transaction, secondary.id);
  const addressed = primary.email === null ? secondary : primary;
  // As with an unsubscribe, a refusal by either stands.
  const refusal = [primary, secondary].find(({ attributes }) => refusesTracking(attributes))?.attributes;
  await updatePeople(transaction, [
    {
      id: primary.id,
      externalId: primary.externalId ?? secondary.externalId,
      email: addressed.email,
      emailRank: addressed.emailRank,
      attributes: {
        ...secondary.attributes,
        ...primary.attributes,
        ...(refusal && { do_not_track: refusal.do_not_track }),
      },
    },
  ]);
  for (const unsubscribe of unsubscribes) await addUnsubscribe(transaction, { personId: primary.id }, unsubscribe);
}
