import type { Queryable } from "../database.js";

export async function saveSendFilter(db: Queryable, sendId: string, filter: object): Promise<void> {
  await db.rows("INSERT INTO send_filters VALUES ($1, $2)", [sendId, JSON.stringify(filter)]);
}

/** The one that was saved, or else the one in the send's notes. */
export async function findSendFilter<Filter>(db: Queryable, sendId: string): Promise<Filter | undefined> {
  const [found] = await db.rows<{ filter: Filter | null }>(
    `SELECT coalesce((SELECT filter FROM send_filters WHERE send_id = $1), (notes -> 'chosenFilter')::json) AS filter
     FROM sends WHERE id = $1`,
    [sendId],
  );
  return found?.filter ?? undefined;
}
