import { addressKey } from "../../core/addresses.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface Contact {
  /** Tells one recipient's contacts from another's. */
  recipient: number;
  channel: Channel;
  address: string;
}

/** The recipients who lately got a template at one of these contacts, or wait for it, each with the newest such send. */
export function findReached(
  db: Queryable,
  template: string,
  contacts: readonly Contact[],
  withinMs: number,
): Promise<{ recipient: number; sendId: string }[]> {
  // Version 0 is content that came with one send, such as a test.
  return db.rows(
    `SELECT DISTINCT ON (c.recipient) c.recipient, s.id AS "sendId"
     FROM json_to_recordset($2) AS c (recipient integer, channel text, address text)
     CROSS JOIN LATERAL (
       SELECT send_id, version_id FROM deliveries
       WHERE address_key = c.address AND channel = c.channel
         AND status IN ('queued', 'sending', 'sent', 'uncertain')
         AND coalesce(finished_at, now()) > now() - $3::float8 * interval '1 ms'
       OFFSET 0 -- Keeps the planner to the index on addresses, whatever it believes of a table that has just grown.
     ) d
     JOIN sends s ON s.id = d.send_id
     JOIN template_versions v ON v.id = coalesce(d.version_id, s.version_id) AND v.name = $1 AND v.version > 0
     ORDER BY c.recipient, s.position DESC`,
    [
      template,
      JSON.stringify(contacts.map((contact) => ({ ...contact, address: addressKey(contact.address) }))),
      withinMs,
    ],
  );
}
