import { loadPeople, PROFILE_ONLY } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import type { LinkSubject } from "./links.js";

/** The language in the profile of the person whom a link is for, if they have one. */
export async function readerLocale({ db }: Dearly, { personId }: LinkSubject): Promise<string | undefined> {
  if (personId === undefined) return undefined;
  const [person] = await loadPeople(db, [{ line: null, personId, attributes: null, trigger: null }], PROFILE_ONLY);
  const locale = person?.customer.locale;
  return typeof locale === "string" ? locale : undefined;
}
