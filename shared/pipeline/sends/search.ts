import { findSendsLike, type FoundSend } from "../../store/sends/search.js";
import type { Dearly } from "../runtime/open.js";
import { type Page, pageFrom, pageLimit, type PageRequest, readCursor } from "../runtime/paging.js";

/** Finds sends by their id, name or template. With no text, it gives the marketing sends, and recent others that have a name. */
export async function searchSends(dearly: Dearly, query: PageRequest & { q?: string }): Promise<Page<FoundSend>> {
  const limit = pageLimit(query);
  const found = await findSendsLike(dearly.db, query.q?.trim() ?? "", { before: readCursor(query), limit: limit + 1 });
  return pageFrom(
    found,
    limit,
    ({ position }) => position,
    (send) => send,
  );
}
