import type { Queryable } from "../database.js";

export async function saveSendFilter(db: Queryable, sendId: string, filter: object): Promise<void> {
  await db.rows("INSERT INTO send_filters VALUES ($1, $2)", [sendId, JSON.stringify(filter)]);
}

export async function findSendFilter<Filter>(db: Queryable, sendId: string): Promise<Filter | undefined> {
  return (await db.rows<{ filter: Filter }>("SELECT filter FROM send_filters WHERE send_id = $1", [sendId]))[0]?.filter;
}
