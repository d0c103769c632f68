import { notedRow } from "../../audience/consent/note.js";
import { optOutsOf } from "../../audience/consent/opt-outs.js";
import type { Audience, Recipient, RejectedRow } from "../../audience/types.js";
import { storeOptOuts } from "../consent/stored-opt-outs.js";
import { withoutAbsent } from "../people/attributes.js";
import { namedBy, noRejectedRows, noteRejected, type RejectedRows } from "../people/audience.js";
import { IdMismatches } from "../people/id-mismatches.js";
import { loadPeople, PROFILE_ONLY } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import { commitSignals } from "./transactions.js";

export interface ImportResult {
  created: number;
  updated: number;
  rejectedRows: RejectedRows;
}

/**
 * Creates or updates a stored person for each row, and stores their opt-outs. An empty cell leaves the stored value as
 * it is, and no value undoes an unsubscribe. Running the same import again is harmless.
 */
export async function importPeople(
  dearly: Dearly,
  audience: Audience,
  { onProgress }: { /** Told how many rows have been read. */ onProgress?: (rows: number) => void } = {},
): Promise<ImportResult> {
  await checkIds(dearly, audience);
  const result: ImportResult = { created: 0, updated: 0, rejectedRows: noRejectedRows() };
  let rows = 0;
  for await (const entries of audience.read()) {
    const recipients = entries.filter((entry) => entry.kind === "recipient");
    const rejected = entries.filter((entry) => entry.kind !== "recipient");
    rejected.push(...(await importRows(dearly, recipients, result)));
    for (const row of rejected.sort((a, b) => a.line - b.line)) noteRejected(result.rejectedRows, row);
    onProgress?.((rows += entries.length));
  }
  return result;
}

/** An import is many transactions, so a file is refused before the first. */
async function checkIds({ db }: Dearly, audience: Audience): Promise<void> {
  if (!audience.idColumn) return;
  const mismatches = new IdMismatches(audience);
  for await (const entries of audience.read()) {
    const named = entries.filter((entry) => entry.kind === "recipient").map(namedBy);
    await mismatches.check(await loadPeople(db, named, PROFILE_ONLY));
  }
  mismatches.warn("The stored email is changed to the row's.");
}

async function importRows(dearly: Dearly, rows: readonly Recipient[], result: ImportResult): Promise<RejectedRow[]> {
  const signals = rows.map((row) => ({ person: {}, attributes: withoutAbsent(notedRow(row)), isImported: true }));
  const outcomes = await commitSignals(dearly, signals);
  await keepOptOuts(
    dearly,
    rows.filter((_, index) => {
      const outcome = outcomes[index];
      return !(outcome instanceof Error) && outcome?.status === "refused";
    }),
  );
  return outcomes.flatMap((outcome, index) => {
    if (outcome instanceof Error) throw outcome;
    if (outcome.status === "recorded") {
      result[outcome.created ? "created" : "updated"]++;
      return [];
    }
    const message = outcome.status === "refused" ? outcome.error.message : "This person was erased and is blocked.";
    return { kind: "bad_row", line: rows[index]?.line ?? 0, message };
  });
}

/** A row that cannot be stored still opts out its addresses, and the stored person whom it names. */
async function keepOptOuts({ db }: Dearly, refused: readonly Recipient[]): Promise<void> {
  const leaving = refused.map(namedBy).filter(({ attributes }) => attributes && optOutsOf(attributes).length > 0);
  if (leaving.length === 0) return;
  const optOuts = (await loadPeople(db, leaving, PROFILE_ONLY)).flatMap(({ source, profile }) => {
    const attributes = source.attributes ?? {};
    const ofAddresses = optOutsOf(attributes).map((optOut) => ({ ...optOut, attributes, isImported: true }));
    return [...ofAddresses, ...(profile ? ofAddresses.map((optOut) => ({ ...optOut, personId: profile.id })) : [])];
  });
  await retryOnRace(db, (transaction) => storeOptOuts(transaction, optOuts));
}
