import { addressKey } from "../../core/addresses.js";
import { isAttributes } from "../../core/json-file.js";
import { groupBy } from "../../core/lists.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { findMergedInto } from "../../store/people/merge.js";
import { findProfiles, type Profile, type ProfileQuery } from "../../store/people/profiles.js";
import { holderOf } from "./shared-addresses.js";

/** A recipient as a delivery names them: by an audience row, a stored person, or both. */
export interface Named {
  line: number | null;
  personId: number | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
}

/** A recipient with their profile as it is now. */
export interface Person<Source extends Named = Named> {
  source: Source;
  profile: Profile | undefined;
  /** The row laid over the profile. */
  customer: Attributes;
}

export type ProfileNeeds = Pick<ProfileQuery, "withDevices" | "withObjects" | "hold">;

export const PROFILE_ONLY: ProfileNeeds = { withDevices: false, withObjects: false };

/** Joins recipients with their stored profiles, as a rule in one query. */
export async function loadPeople<Source extends Named>(
  db: Queryable,
  sources: readonly Source[],
  needs: ProfileNeeds,
): Promise<Person<Source>[]> {
  const unlinked = sources.filter((source) => source.personId === null);
  const ids = sources.map((source) => source.personId).filter((id) => id !== null);
  const profiles = await findProfiles(db, {
    ids,
    externalIds: unlinked.map(externalIdOf).filter((id) => id !== undefined),
    emails: unlinked.map(emailOf).filter((email) => email !== undefined),
    ...needs,
  });
  const byId = new Map(profiles.map((profile) => [profile.id, profile]));
  await followMerges(db, byId, ids, needs);
  const byExternalId = new Map<unknown, Profile>(profiles.map((profile) => [profile.externalId, profile]));
  const byEmail = groupBy(profiles, (profile) => profile.email);

  function profileOf(source: Named): Profile | undefined {
    if (source.personId !== null) return byId.get(source.personId);
    const externalId = externalIdOf(source);
    const email = emailOf(source);
    const sameEmail = email === undefined ? undefined : holderOf(email, byEmail.get(addressKey(email)));
    if (externalId === undefined) return sameEmail;
    // Under another id it is someone else, whose data must not show in this message.
    return byExternalId.get(externalId) ?? (sameEmail?.externalId === null ? sameEmail : undefined);
  }

  return sources.map((source) => {
    const profile = byId.size > 0 ? profileOf(source) : undefined;
    return { source, profile, customer: layOver(profile?.attributes, source.attributes) };
  });
}

/** Someone who was merged away since their id was read has the profile of whom they became. */
async function followMerges(
  db: Queryable,
  byId: Map<number, Profile>,
  ids: readonly number[],
  needs: ProfileNeeds,
): Promise<void> {
  const missing = ids.filter((id) => !byId.has(id));
  const merges = missing.length > 0 ? await findMergedInto(db, missing) : undefined;
  if (!merges?.size) return;
  const became = [...merges.values()];
  for (const profile of await findProfiles(db, { ids: became, externalIds: [], emails: [], ...needs }))
    byId.set(profile.id, profile);
  await followMerges(db, byId, became, needs);
  for (const [id, into] of merges) {
    const profile = byId.get(into);
    if (profile) byId.set(id, profile);
  }
}

/** The row's columns win, even when empty. A nested column such as address.city leaves its neighbours alone. */
export function layOver(stored: Attributes | undefined, row: Attributes | null): Attributes {
  if (!stored || !row) return row ?? stored ?? {};
  const laid = Object.entries(row).map(([key, value]): [string, unknown] => {
    const below = Object.hasOwn(stored, key) ? stored[key] : undefined;
    return [key, isAttributes(value) && isAttributes(below) ? layOver(below, value) : value];
  });
  return { ...stored, ...Object.fromEntries(laid) };
}

function externalIdOf({ attributes }: Named): string | undefined {
  return typeof attributes?.id === "string" ? attributes.id : undefined;
}

function emailOf({ attributes }: Named): string | undefined {
  return typeof attributes?.email === "string" ? attributes.email : undefined;
}
