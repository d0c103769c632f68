import type { Audience, Recipient } from "../../audience/types.js";
import { oneLine } from "../../channels/results.js";
import {
  addSuppressions,
  type NewSuppression,
  SUPPRESSION_CAUSES,
  type SuppressionCause,
} from "../../store/consent/suppressions.js";
import type { Dearly } from "../open.js";
import { noteRejected } from "../people/import.js";
import type { RejectedRows } from "../types.js";
import { readAddress } from "./addresses.js";

export interface SuppressionImport {
  added: number;
  /** Addresses that were on the list already, and keep their first cause. */
  listed: number;
  rejectedRows: RejectedRows;
}

/** Suppresses each row's email address and phone number. A row's own `cause` wins over the one given. */
export async function importSuppressions(
  dearly: Dearly,
  audience: Audience,
  cause: SuppressionCause,
): Promise<SuppressionImport> {
  const result: SuppressionImport = { added: 0, listed: 0, rejectedRows: { duplicates: 0, bad: 0, rows: [] } };
  for await (const rows of audience.read()) {
    const entries: NewSuppression[] = [];
    for (const row of rows) {
      const found = row.kind === "recipient" ? entriesIn(dearly, row, cause) : [];
      entries.push(...found);
      if (found.length > 0) continue;
      const message = "The row has no valid email address or phone number";
      noteRejected(result.rejectedRows, row.kind === "recipient" ? { kind: "bad_row", line: row.line, message } : row);
    }
    const added = await addSuppressions(dearly.db, entries);
    result.added += added;
    result.listed += entries.length - added;
  }
  return result;
}

function entriesIn({ project }: Dearly, { attributes }: Recipient, fallback: SuppressionCause): NewSuppression[] {
  const cause = SUPPRESSION_CAUSES.find((known) => known === attributes.cause) ?? fallback;
  const note = attributes.detail ?? attributes.reason;
  const detail = typeof note === "string" ? oneLine(note) : null;
  return [attributes.email, attributes.phone].flatMap((written) => {
    const address = typeof written === "string" ? readAddress(project, written) : undefined;
    return address === undefined ? [] : { address, cause, detail };
  });
}
