import type { InAppMessage } from "../../core/messages.js";
import { onlyRow, type Queryable } from "../database.js";

export interface InboxEntry {
  deliveryId: string;
  to: string;
  personId?: number;
  message: InAppMessage;
  /** Milliseconds since the epoch. */
  expiresAt?: number;
}

/** A stored person, and the ids or emails under which messages went to them while they had no profile. */
export interface InboxOwner {
  personId?: number;
  keys: readonly string[];
}

export interface InboxMessage {
  id: number;
  deliveryId: string;
  content: Omit<InAppMessage, "channel">;
  createdAt: Date;
  readAt: Date | null;
}

const OWNED = "(person_id = $1 OR (person_id IS NULL AND recipient = ANY($2)))";
const SHOWN = `${OWNED} AND (expires_at IS NULL OR expires_at > now())`;

function ownerValues(owner: InboxOwner): unknown[] {
  return [owner.personId ?? null, owner.keys];
}

export function inboxWriter(db: Queryable): (entry: InboxEntry) => Promise<void> {
  return async ({ deliveryId, to, personId, message, expiresAt }) => {
    const { channel, ...content } = message;
    await db.rows(
      `INSERT INTO inbox_messages (delivery_id, person_id, recipient, content, expires_at)
       VALUES ($1, $2, $3, $4, $5) ON CONFLICT (delivery_id) DO NOTHING`,
      [deliveryId, personId ?? null, to, JSON.stringify(content), expiresAt ? new Date(expiresAt) : null],
      "store-inbox-message",
    );
  };
}

/** Newest first. `before` is the id of the last message of the page before. */
export function listInbox(
  db: Queryable,
  owner: InboxOwner,
  page: { unreadOnly?: boolean; before?: number; limit: number },
): Promise<InboxMessage[]> {
  return db.rows<InboxMessage>(
    `SELECT id, delivery_id AS "deliveryId", content, created_at AS "createdAt", read_at AS "readAt"
     FROM inbox_messages
     WHERE ${SHOWN} AND (NOT $3 OR read_at IS NULL) AND ($4::bigint IS NULL OR id < $4)
     ORDER BY id DESC LIMIT $5`,
    [...ownerValues(owner), page.unreadOnly ?? false, page.before ?? null, page.limit],
  );
}

export async function countUnread(db: Queryable, owner: InboxOwner): Promise<number> {
  const rows = await db.rows<{ count: number }>(
    `SELECT count(*) FROM inbox_messages WHERE ${SHOWN} AND read_at IS NULL`,
    ownerValues(owner),
  );
  return onlyRow(rows).count;
}

/** Marks the given messages, or all of them. One that is read already keeps its first time. */
export async function markInbox(
  db: Queryable,
  owner: InboxOwner,
  read: boolean,
  ids?: readonly number[],
): Promise<void> {
  await db.rows(
    `UPDATE inbox_messages SET read_at = CASE WHEN $3 THEN now() END
     WHERE ${OWNED} AND (read_at IS NULL) = $3 AND ($4::bigint[] IS NULL OR id = ANY($4))`,
    [...ownerValues(owner), read, ids ?? null],
  );
}

/** Deletes one message, or all of them. Returns how many there were. */
export async function deleteFromInbox(db: Queryable, owner: InboxOwner, id?: number): Promise<number> {
  const rows = await db.rows(
    `DELETE FROM inbox_messages WHERE ${OWNED} AND ($3::bigint IS NULL OR id = $3) RETURNING 1`,
    [...ownerValues(owner), id ?? null],
  );
  return rows.length;
}
