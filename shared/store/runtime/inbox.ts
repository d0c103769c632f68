import type { InAppMessage } from "../../core/messages.js";
import { onlyRow, type Queryable } from "../database.js";

export interface InboxEntry {
  deliveryId: string;
  personId?: number;
  message: InAppMessage;
  /** Milliseconds since the epoch. */
  expiresAt?: number;
}

export interface InboxMessage {
  id: number;
  deliveryId: string;
  content: Omit<InAppMessage, "channel">;
  createdAt: Date;
  readAt: Date | null;
}

const SHOWN = "person_id = $1 AND (expires_at IS NULL OR expires_at > now())";

export function inboxWriter(db: Queryable): (entry: InboxEntry) => Promise<void> {
  return async ({ deliveryId, personId, message, expiresAt }) => {
    const { channel, ...content } = message;
    await db.rows(
      `INSERT INTO inbox_messages (delivery_id, person_id, content, expires_at)
       VALUES ($1, $2, $3, $4) ON CONFLICT (delivery_id) DO NOTHING`,
      [deliveryId, personId, JSON.stringify(content), expiresAt ? new Date(expiresAt) : null],
      "store-inbox-message",
    );
  };
}

/** Newest first. `before` is the id of the last message of the page before. */
export function listInbox(
  db: Queryable,
  personId: number,
  page: { unreadOnly?: boolean; before?: number; limit: number },
): Promise<InboxMessage[]> {
  return db.rows<InboxMessage>(
    `SELECT id, delivery_id AS "deliveryId", content, created_at AS "createdAt", read_at AS "readAt"
     FROM inbox_messages
     WHERE ${SHOWN} AND (NOT $2 OR read_at IS NULL) AND ($3::bigint IS NULL OR id < $3)
     ORDER BY id DESC LIMIT $4`,
    [personId, page.unreadOnly ?? false, page.before, page.limit],
  );
}

export async function countUnread(db: Queryable, personId: number): Promise<number> {
  const sql = `SELECT count(*) FROM inbox_messages WHERE ${SHOWN} AND read_at IS NULL`;
  return onlyRow(await db.rows<{ count: number }>(sql, [personId])).count;
}

/** Marks the given messages, or all of them. One that is read already keeps its first time. */
export async function markInbox(
  db: Queryable,
  personId: number,
  read: boolean,
  ids?: readonly number[],
): Promise<void> {
  await db.rows(
    `UPDATE inbox_messages SET read_at = CASE WHEN $2 THEN now() END
     WHERE person_id = $1 AND (read_at IS NULL) = $2 AND ($3::bigint[] IS NULL OR id = ANY($3))`,
    [personId, read, ids],
  );
}

export async function deleteFromInbox(db: Queryable, personId: number, id: number): Promise<void> {
  await db.rows("DELETE FROM inbox_messages WHERE person_id = $1 AND id = $2", [personId, id]);
}
