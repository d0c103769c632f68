import { addressKey } from "../../core/addresses.js";
import { isAttributes } from "../../core/json-file.js";
import { groupBy } from "../../core/lists.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { findProfiles, type Profile } from "../../store/people/profiles.js";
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

export interface ProfileNeeds {
  withDevices: boolean;
  withObjects: boolean;
}

export const PROFILE_ONLY: ProfileNeeds = { withDevices: false, withObjects: false };

/** Joins recipients with their stored profiles, in one query. */
export async function loadPeople<Source extends Named>(
  db: Queryable,
  sources: readonly Source[],
  needs: ProfileNeeds,
): Promise<Person<Source>[]> {
  const unlinked = sources.filter((source) => source.personId === null);
  const profiles = await findProfiles(db, {
    ids: sources.map((source) => source.personId).filter((id) => id !== null),
    externalIds: unlinked.map(externalIdOf).filter((id) => id !== undefined),
    emails: unlinked.map(emailOf).filter((email) => email !== undefined),
    ...needs,
  });
  const byId = new Map(profiles.map((profile) => [profile.id, profile]));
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
    const profile = profiles.length > 0 ? profileOf(source) : undefined;
    return { source, profile, customer: layOver(profile?.attributes, source.attributes) };
  });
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
