import type { Audience } from "../../audience/types.js";
import { DearlyError } from "../../core/errors.js";
import type { Claim } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { countImport, type ImportOptions, type ImportResult, signalOf } from "./import.js";
import { type Outcome, tryRead } from "./ingest.js";
import { type Draft, type Placement, Roster } from "./roster.js";

/** What `importPeople` would give, by the same rules. It stores nothing and locks no one. */
export function previewImport(dearly: Dearly, audience: Audience, options: ImportOptions = {}): Promise<ImportResult> {
  // An audience has each id and email once, so a row bears on a later one only by freeing an address.
  const moved = new Map<number, Draft>();
  return countImport(dearly, audience, options, async (rows) => {
    const read = rows.map((row) => tryRead(signalOf(row), dearly.project.defaultCountry));
    const claims = read.filter((claim): claim is Claim => !(claim instanceof DearlyError));
    const roster = await Roster.peek(dearly.db, claims, moved);
    const outcomes = read.map((claim) =>
      outcomeOf(claim instanceof DearlyError ? { kind: "refused", error: claim } : roster.place(claim)),
    );
    for (const { id, externalId, email, attributes } of roster.readdressed)
      moved.set(id, { id, externalId, email, attributes: { email: attributes.email } });
    return outcomes;
  });
}

function outcomeOf(placement: Placement): Outcome {
  switch (placement.kind) {
    case "placed":
      return { status: "recorded", personId: placement.person.id, created: placement.created };
    case "same_person":
      return { status: "recorded", personId: placement.primary.id, created: false };
    case "refused":
      return { status: "refused", error: placement.error };
    case "ignored":
      return { status: "ignored" };
  }
}
