import { addAuditEntry } from "../../store/access/audit-log.js";
import { eraseJourneys } from "../../store/campaigns/people.js";
import { forgetOptIns } from "../../store/consent/opt-ins.js";
import { pinUnsubscribes } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { awaitNewPeople, block, unblock } from "../../store/people/blocks.js";
import { forgetFormerNames } from "../../store/people/merge.js";
import { deletePerson, lockOutright, lockPeople } from "../../store/people/people.js";
import { holdOffStoring, noteErasure } from "../../store/people/recent-erasures.js";
import { eraseUploads } from "../../store/people/uploads.js";
import { eraseDeliveries } from "../../store/sends/erase-deliveries.js";
import { eraseDrafts } from "../../store/sends/send-drafts.js";
import type { Actor } from "../access/audit-log.js";
import { webhookJourneysAbout } from "../campaigns/mentions.js";
import { dearlyIdOf, findPerson, identifiersIn, type PersonRef } from "../people/find.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import type { Draft } from "./roster.js";
import { findPersonEverNamed, type Names, namesOf, tracesOf } from "./traces.js";

interface Options {
  block?: boolean;
  /** For the audit log. The entry commits with the erasure, whichever route asked for it. */
  by?: Actor | null;
}

/**
 * Deletes a profile and erases its data everywhere. Someone who was only ever in audience files is erased by
 * their id or address. Unsubscribes and suppressions stay, so that erasing never makes someone reachable again.
 */
export async function erasePerson(dearly: Dearly, ref: PersonRef, options: Options): Promise<void> {
  const { db } = dearly;
  const erase = (): Promise<void> => retryOnRace(db, (transaction) => eraseIn(dearly, transaction, ref, options));
  await erase();
  if (!options.block) return;
  // Another call may have found no block a moment ago, and be storing them now.
  await awaitNewPeople(db);
  if (await findPerson(db, ref)) await erase();
}

async function eraseIn(dearly: Dearly, transaction: Queryable, ref: PersonRef, options: Options): Promise<void> {
  const people = await lockProfiles(transaction, ref);
  const ids = people.map(({ id }) => id);
  await lockOutright(transaction, ids);
  await holdOffStoring(transaction);
  const erased = await tracesOf(transaction, ref, people);
  // Journeys go first, since one that is in a worker's hands may still add a delivery.
  await eraseJourneys(transaction, erased, await webhookJourneysAbout(dearly, transaction, erased));
  await eraseDeliveries(transaction, erased, dearly.project.statusWebhook !== undefined);
  await eraseUploads(transaction, erased);
  await eraseDrafts(transaction, erased);
  await forgetOptIns(transaction, erased.addresses);
  if (options.block) await block(transaction, people.length > 0 ? await namesOf(transaction, people) : [namesIn(ref)]);
  await forgetFormerNames(transaction, erased);
  for (const id of ids) await pinUnsubscribes(transaction, id);
  for (const id of ids) await deletePerson(transaction, id);
  await noteErasure(transaction, erased);
  await log(transaction, options.by, "erasePerson", ids.map(dearlyIdOf).join(" ") || null);
}

/** The person and any profile that shares their email. A merge may take them away while this waits for the lock. */
async function lockProfiles(transaction: Queryable, ref: PersonRef): Promise<Draft[]> {
  for (let person = await findPersonEverNamed(transaction, ref); person;) {
    const { id, email } = person;
    const locked = await lockPeople(transaction, { ids: [id], emails: email === null ? [] : [email] });
    if (locked.some((one) => one.id === id && one.email === email)) return locked;
    person = (await findPerson(transaction, dearlyIdOf(id))) ?? (await findPersonEverNamed(transaction, ref));
  }
  return [];
}

export async function unblockPerson(transaction: Queryable, ref: PersonRef, by?: Actor | null): Promise<void> {
  await unblock(transaction, namesIn(ref));
  await log(transaction, by, "unblockPerson", null);
}

const SUMMARIES = {
  erasePerson: "Delete a person, and erase their data from deliveries",
  unblockPerson: "Accept calls about a blocked person again",
};

async function log(
  db: Queryable,
  by: Options["by"],
  action: keyof typeof SUMMARIES,
  target: string | null,
): Promise<void> {
  if (by) await addAuditEntry(db, { actor: by.name, actorId: by.id, action, summary: SUMMARIES[action], target });
}

function namesIn(ref: PersonRef): Names {
  const { id, email } = identifiersIn(ref);
  return { externalId: id ?? null, email: email ?? null };
}
