import type { Audience, Recipient, RejectedRow } from "../../audience/types.js";
import { oneLine } from "../../channels/results.js";
import {
  addSuppressions,
  type NewSuppression,
  SUPPRESSION_CAUSES,
  type SuppressionCause,
} from "../../store/consent/suppressions.js";
import { noRejectedRows, noteRejected, type RejectedRows } from "../people/audience.js";
import type { Dearly } from "../runtime/open.js";
import { readAddress } from "./addresses.js";

const UNREADABLE = {
  email: "The email is not an address",
  phone: "The phone is not a full number. Write it with its country code, or add --default-country",
};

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
  const result: SuppressionImport = { added: 0, listed: 0, rejectedRows: noRejectedRows() };
  for await (const rows of audience.read()) {
    const entries: NewSuppression[] = [];
    for (const row of rows) {
      const read = row.kind === "recipient" ? readRow(dearly, row, cause) : { entries: [], fault: row };
      entries.push(...read.entries);
      if (read.fault) noteRejected(result.rejectedRows, read.fault);
    }
    const added = await addSuppressions(dearly.db, entries);
    result.added += added;
    result.listed += entries.length - added;
  }
  return result;
}

/** A row with one address that cannot be read still gives the other, and is reported. */
function readRow(
  { project }: Dearly,
  { attributes, line }: Recipient,
  fallback: SuppressionCause,
): { entries: NewSuppression[]; fault?: RejectedRow } {
  const cause = SUPPRESSION_CAUSES.find((known) => known === attributes.cause) ?? fallback;
  const note = attributes.detail ?? attributes.reason;
  const detail = typeof note === "string" ? oneLine(note) : null;
  const entries: NewSuppression[] = [];
  let message = attributes.email || attributes.phone ? undefined : "The row has no email or phone";
  for (const column of ["email", "phone"] as const) {
    const written = attributes[column];
    if (typeof written !== "string") continue;
    const address = readAddress(project, written);
    if (address === undefined) message = UNREADABLE[column];
    else entries.push({ address, cause, detail });
  }
  return { entries, fault: message === undefined ? undefined : { kind: "bad_row", line, message } };
}
