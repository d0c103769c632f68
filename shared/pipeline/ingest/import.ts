import { notedRow } from "../../audience/consent/note.js";
import { optOutsOf } from "../../audience/consent/opt-outs.js";
import { FirstLines } from "../../audience/first-lines.js";
import type { Audience, Recipient, RejectedRow } from "../../audience/types.js";
import { storeOptOuts } from "../consent/stored-opt-outs.js";
import { withoutAbsent } from "../people/attributes.js";
import { namedBy, noRejectedRows, noteRejected, type RejectedRows } from "../people/audience.js";
import { IdMismatches } from "../people/id-mismatches.js";
import { loadPeople, PROFILE_ONLY } from "../people/profiles.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import type { Outcome } from "./ingest.js";
import { commitSignals } from "./transactions.js";

export interface ImportResult {
  created: number;
  updated: number;
  rejectedRows: RejectedRows;
}

export interface ImportOptions {
  /** Told how many rows have been read. */
  onProgress?: (rows: number) => void;
}

/**
 * Creates or updates a stored person for each row, and stores their opt-outs. An empty cell leaves the stored value as
 * it is, and no value undoes an unsubscribe. Running the same import again is harmless.
 */
export function importPeople(dearly: Dearly, audience: Audience, options: ImportOptions = {}): Promise<ImportResult> {
  return countImport(dearly, audience, options, (rows) => storeRows(dearly, rows));
}

/** Reads an audience through, and counts what `apply` says became of each row. */
export async function countImport(
  dearly: Dearly,
  audience: Audience,
  { onProgress }: ImportOptions,
  apply: (rows: readonly Recipient[]) => Promise<Outcome[]>,
): Promise<ImportResult> {
  await checkIds(dearly, audience);
  const result: ImportResult = { created: 0, updated: 0, rejectedRows: noRejectedRows() };
  // One row may name a stored person by id, and another by email.
  const updated = new FirstLines();
  let rows = 0;
  for await (const entries of audience.read()) {
    const recipients = entries.filter((entry) => entry.kind === "recipient");
    const rejected = entries.filter((entry) => entry.kind !== "recipient");
    for (const [index, outcome] of (await apply(recipients)).entries()) {
      const line = recipients[index]?.line ?? 0;
      if (outcome.status !== "recorded") rejected.push(rejectionOf(outcome, line));
      else if (outcome.created) result.created++;
      else if (updated.get(String(outcome.personId)) === undefined) {
        updated.add(String(outcome.personId), line);
        result.updated++;
      }
    }
    for (const row of rejected.sort((a, b) => a.line - b.line)) noteRejected(result.rejectedRows, row);
    onProgress?.((rows += entries.length));
  }
  return result;
}

function rejectionOf(outcome: Outcome, line: number): RejectedRow {
  const message = outcome.status === "refused" ? outcome.error.message : "This person was erased and is blocked.";
  return { kind: "bad_row", line, message };
}

export function signalOf(row: Recipient): Signal {
  return { person: {}, attributes: withoutAbsent(notedRow(row)), isImported: true };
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

async function storeRows(dearly: Dearly, rows: readonly Recipient[]): Promise<Outcome[]> {
  const outcomes = await commitSignals(dearly, rows.map(signalOf));
  await keepOptOuts(
    dearly,
    rows.filter((_, index) => {
      const outcome = outcomes[index];
      return !(outcome instanceof Error) && outcome?.status === "refused";
    }),
  );
  return outcomes.map((outcome) => {
    if (outcome instanceof Error) throw outcome;
    return outcome;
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
