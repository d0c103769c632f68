import { storableJson } from "../../core/json-file.js";
import { onlyRow, type Queryable } from "../database.js";
import { tracedNames, type Traces } from "../people/traces.js";

export interface StoredDraft<Content> {
  id: string;
  content: Content;
  updatedAt: Date;
}

const COLUMNS = `id, content, updated_at AS "updatedAt"`;

/** All of them, the newest first, or the one with this id. */
export function findDrafts<Content>(db: Queryable, id?: string): Promise<StoredDraft<Content>[]> {
  return db.rows(`SELECT ${COLUMNS} FROM send_drafts WHERE id = coalesce($1, id) ORDER BY updated_at DESC`, [id]);
}

export async function countDrafts(db: Queryable): Promise<number> {
  return onlyRow(await db.rows<{ count: number }>("SELECT count(*) FROM send_drafts")).count;
}

export async function upsertDraft<Content>(db: Queryable, id: string, content: Content): Promise<StoredDraft<Content>> {
  return onlyRow(
    await db.rows(
      `INSERT INTO send_drafts (id, content) VALUES ($1, $2)
       ON CONFLICT (id) DO UPDATE SET content = excluded.content, updated_at = now() RETURNING ${COLUMNS}`,
      [id, storableJson(content)],
    ),
  );
}

export async function removeDraft(db: Queryable, id: string): Promise<void> {
  await db.rows("DELETE FROM send_drafts WHERE id = $1", [id]);
}

const NAMES_THEM = "content::text ~* ANY ($1::text[])";

/** ann@example.com is not in joann@example.com or ann@example.com.au, but it may follow an escape such as \n or %20. */
const STARTS = String.raw`(?:(?<![[:alnum:]]|[[:alnum:]][._+-])|(?<=\\.|%..))`;
const ENDS = String.raw`(?![.-]?[[:alnum:]])`;

/** Patterns for their addresses. An id may be any number, so is not sought. */
const addressesOf = (traces: Traces): string[] =>
  tracedNames({ ...traces, externalIds: [] })
    .filter((name) => /@|^\+/.test(name))
    .map((address) => STARTS + address.replace(/[!-/:-@[-^`{-~]/g, "\\$&") + ENDS);

/** A draft that has one of their addresses in its filter or data goes whole. */
export async function eraseDrafts(db: Queryable, traces: Traces): Promise<void> {
  await db.rows(`DELETE FROM send_drafts WHERE ${NAMES_THEM}`, [addressesOf(traces)]);
}

/** Without their filters and data, which may be about others too. */
export function findDraftsNaming(db: Queryable, traces: Traces): Promise<Record<string, unknown>[]> {
  return db.rows(
    `SELECT id, content ->> 'name' AS name, content ->> 'template' AS template, updated_at
     FROM send_drafts WHERE ${NAMES_THEM} ORDER BY updated_at`,
    [addressesOf(traces)],
  );
}
