import { addAuditEntry, type AuditEntry, type AuditFilter, findAuditEntries } from "../../store/access/audit-log.js";
import { onDatabase } from "../runtime/on-database.js";
import type { Dearly } from "../runtime/open.js";
import { type Page, pageFrom, pageLimit, type PageRequest, readCursor } from "../runtime/paging.js";

export type { AuditEntry };

/** Who an entry says did it. */
export interface Actor {
  id: string;
  name: string;
}

export const audit = onDatabase(addAuditEntry);

/** Newest first. */
export async function listAuditLog(dearly: Dearly, query: AuditFilter & PageRequest = {}): Promise<Page<AuditEntry>> {
  const limit = pageLimit(query);
  const entries = await findAuditEntries(dearly.db, query, { before: readCursor(query), limit: limit + 1 });
  return pageFrom(
    entries,
    limit,
    ({ id }) => Number(id),
    (entry) => entry,
  );
}
