import type { Database } from "../../../store/database.js";
import { foldCollection } from "../../../store/render/fold-collection.js";
import type { StoredCopy } from "./stored.js";

const FEW_CHANGES = 1000;

/**
 * A deleted row leaves its key among the changes, so they are folded into the whole once they outnumber the rows.
 * Says whether the copy is now out of date.
 */
export async function foldChanges(db: Database, { head, changes, collection }: StoredCopy): Promise<boolean> {
  const { rows, columns } = collection;
  if (changes.size <= FEW_CHANGES + rows.length) return false;
  const content = JSON.stringify(rows);
  await db.transaction((transaction) => foldCollection(transaction, head, { columns, content }));
  return true;
}
