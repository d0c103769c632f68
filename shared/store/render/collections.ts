import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

/** Enough to tell whether a copy of a stored collection is up to date. */
export interface CollectionHead {
  name: string;
  edition: string;
  revision: number;
  currentFiles: string[];
  pastFiles: string[];
  updatedAt: Date;
}

export interface RowChange {
  key: string;
  position: number;
  data: Attributes | null;
}

export interface StoredCollection extends CollectionHead {
  key: string | null;
  columns: string[];
  /** Null if the reader has this edition. */
  content: string | null;
  changes: RowChange[];
}

export interface NewCollection {
  name: string;
  key: string | null;
  columns: readonly string[];
  content: string;
  file?: { extension: string; bytes: Uint8Array };
  /** The digests of the files that it stands in for. */
  digests: readonly string[];
}

const HEAD = `name, edition, revision, current_files AS "currentFiles", past_files AS "pastFiles", updated_at AS "updatedAt"`;
const MOST_DIGESTS = 100;

/** Without names, all of them. */
export function findCollectionHeads(db: Queryable, names?: readonly string[]): Promise<CollectionHead[]> {
  return db.rows(`SELECT ${HEAD} FROM collections WHERE $1::text[] IS NULL OR name = ANY ($1)`, [names ?? null]);
}

/** What a reader lacks who has an edition up to a revision. One statement sees one moment. */
export async function readCollection(
  db: Queryable,
  name: string,
  known?: Pick<CollectionHead, "edition" | "revision">,
): Promise<StoredCollection | undefined> {
  const [stored] = await db.rows<StoredCollection>(
    `SELECT ${HEAD}, key, columns, CASE WHEN is_known THEN NULL ELSE content END AS content,
       (SELECT coalesce(json_agg(json_build_object('key', key, 'position', position, 'data', data)), '[]')
        FROM collection_changes WHERE collection = c.name AND edition = c.edition
          AND revision > CASE WHEN is_known THEN $3::bigint ELSE 0 END) AS changes
     FROM collections c, LATERAL (SELECT edition = $2 AND revision >= $3 AS is_known) k WHERE name = $1`,
    [name, known?.edition ?? null, known?.revision ?? null],
  );
  return stored;
}

/**
 * Replaces a collection, and gives its new head if it did. A file of the project's folder is stored only if it is new, and then
 * retires the files before it. Rows from elsewhere go on standing in for those files, which would otherwise undo them.
 */
export async function replaceCollection(
  db: Queryable,
  given: NewCollection,
  isFromFolder: boolean,
): Promise<CollectionHead | undefined> {
  const { name, key, columns, content, file, digests } = given;
  const [head] = await db.rows<CollectionHead>(
    `WITH saved AS (
       INSERT INTO collections AS c (name, edition, key, columns, content, file_extension, file, current_files)
       VALUES ($1, gen_random_uuid(), $2, $3, $4, $5, $6, $7)
       ON CONFLICT (name) DO UPDATE
       SET edition = excluded.edition, revision = 0, key = $2, columns = $3, content = $4, file_extension = $5, file = $6,
         current_files = CASE WHEN $8 THEN $7 ELSE ${merged("c.current_files[:1] || $7::text[]", "c.current_files")} END,
         past_files = CASE WHEN $8 THEN ${merged("c.current_files", "c.past_files")} ELSE c.past_files END,
         updated_at = now()
       WHERE NOT ($8 AND c.current_files @> $7)
       RETURNING ${HEAD}
     ), cleared AS (DELETE FROM collection_changes WHERE collection IN (SELECT name FROM saved))
     SELECT * FROM saved`,
    [name, key, columns, content, file?.extension ?? null, file?.bytes ?? null, digests, isFromFolder],
  );
  return head;
}

/** The first digest stays first, since it is of the file that the project was deployed with. Old ones fall off the end. */
function merged(first: string, second: string): string {
  return `ARRAY(SELECT digest FROM unnest(${first} || ${second}::text[]) WITH ORDINALITY AS d (digest, place)
    GROUP BY digest ORDER BY min(place) LIMIT ${MOST_DIGESTS})`;
}

/** Puts a row, or with null deletes it. Says whether the collection was still at that edition. */
export async function changeRow(
  db: Queryable,
  { name, edition }: Pick<CollectionHead, "name" | "edition">,
  key: string,
  data: Attributes | null,
): Promise<boolean> {
  // The collection's row stays locked until the commit, so revisions become visible in order.
  const changed = await db.rows(
    `WITH revised AS (
       UPDATE collections SET revision = revision + 1, updated_at = now() WHERE name = $1 AND edition = $2 RETURNING revision
     )
     INSERT INTO collection_changes AS c SELECT $1, $3, $2, revision, revision, $4 FROM revised
     ON CONFLICT (collection, key) DO UPDATE
     SET edition = $2, revision = excluded.revision, data = excluded.data,
       position = CASE WHEN c.edition = $2 THEN c.position ELSE excluded.position END
     RETURNING 1`,
    [name, edition, key, data && JSON.stringify(data)],
  );
  return changed.length > 0;
}

/** The file that a collection was read from, unless a row has changed since. */
export async function findCollectionFile(db: Queryable, name: string): Promise<NewCollection["file"]> {
  const [file] = await db.rows<NonNullable<NewCollection["file"]>>(
    "SELECT file_extension AS extension, file AS bytes FROM collections WHERE name = $1 AND file IS NOT NULL AND revision = 0",
    [name],
  );
  return file;
}

/** Notes a file that holds no edit of its own, as one that `dearly pull` wrote. */
export async function noteCurrentFile(db: Queryable, name: string, digest: string): Promise<void> {
  await db.rows(
    `UPDATE collections SET current_files = ${merged("current_files[:1] || $2::text", "current_files")} WHERE name = $1`,
    [name, digest],
  );
}

export async function removeCollection(db: Queryable, name: string): Promise<boolean> {
  return (await db.rows("DELETE FROM collections WHERE name = $1 RETURNING 1", [name])).length > 0;
}
