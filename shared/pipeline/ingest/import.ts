import type { Audience, Recipient, RejectedRow } from "../../audience/types.js";
import { withoutAbsent } from "../people/attributes.js";
import { noRejectedRows, noteRejected, type RejectedRows } from "../people/audience.js";
import type { Dearly } from "../runtime/open.js";
import { commitSignals } from "./transactions.js";

export interface ImportResult {
  created: number;
  updated: number;
  rejectedRows: RejectedRows;
}

/**
 * Creates or updates a stored person for each row. An empty cell leaves the stored value as it is, and no import
 * undoes an unsubscribe. Running the same import again is harmless.
 */
export async function importPeople(
  dearly: Dearly,
  audience: Audience,
  { onProgress }: { /** Told how many rows have been read. */ onProgress?: (rows: number) => void } = {},
): Promise<ImportResult> {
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

async function importRows(dearly: Dearly, rows: readonly Recipient[], result: ImportResult): Promise<RejectedRow[]> {
  const signals = rows.map((row) => ({ person: {}, attributes: withoutAbsent(row.attributes) }));
  const outcomes = await commitSignals(dearly, signals);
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
