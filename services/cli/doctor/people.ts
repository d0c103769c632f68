import { dearlyIdOf, identifiersOf } from "../../../shared/pipeline/people/find.js";
import { sharedAddresses } from "../../../shared/pipeline/people/shared-addresses.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { attempt, type Finding, ok, warning } from "./finding.js";

const LISTED = 10;

export function checkPeople(dearly: Dearly): Promise<Finding> {
  return attempt("addresses", async () => {
    const shared = await sharedAddresses(dearly);
    const [primary, secondary] = shared[0]?.map(identifiersOf) ?? [];
    if (!primary) return ok("No two profiles share one");
    const listed = shared
      .slice(0, LISTED)
      .map((people) => `${people[0]?.email} (${people.map(({ id }) => dearlyIdOf(id)).join(", ")})`);
    const more = shared.length > LISTED ? `, and ${shared.length - LISTED} more` : "";
    return warning(
      `Profiles share an address, so it may get a message twice: ${listed.join(", ")}${more}. Give one of them ` +
        `another address, or merge them: POST /v1/people/merge ${JSON.stringify({ primary, secondary })}`,
    );
  });
}
