import type { Queryable } from "../database.js";
import type { CollectionHead, NewCollection } from "./collections.js";

/**
 * Makes a new edition of the rows as they were at a revision, unless the whole has been replaced since. Later changes
 * carry over to it. Needs a transaction.
 */
export async function foldCollection(
  transaction: Queryable,
  { name, edition, revision }: CollectionHead,
  { columns, content }: Pick<NewCollection, "columns" | "content">,
): Promise<void> {
  const [folded] = await transaction.rows<{ edition: string }>(
    `UPDATE collections SET edition = gen_random_uuid(), columns = $3, content = $4, file_extension = NULL, file = NULL
     WHERE name = $1 AND edition = $2 RETURNING edition`,
    [name, edition, columns, content],
  );
  if (!folded) return;
  // A statement of its own, so that it sees the changes which the lock waited for.
  await transaction.rows(
    `WITH done AS (DELETE FROM collection_changes WHERE collection = $1 AND (edition <> $2 OR revision <= $3))
     UPDATE collection_changes SET edition = $4 WHERE collection = $1 AND edition = $2 AND revision > $3`,
    [name, edition, revision, folded.edition],
  );
}
