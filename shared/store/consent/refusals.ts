import { addressKey } from "../../core/addresses.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface FrequencyCap {
  /** By default it counts, and limits, each channel by itself. */
  channel?: Channel;
  max: number;
  perMs: number;
}

/** One recipient on one channel, as consent sees them. */
export interface Contact {
  channel: Channel;
  address: string | null;
  personId: number | null;
  topic: string | null;
  obeysUnsubscribes: boolean;
  isMarketing: boolean;
}

export interface Refusal {
  reason: "suppressed" | "unsubscribed" | "frequency_cap";
  detail: string | null;
}

/**
 * Why the contact `c` must not be messaged, or null. The look ahead and the hand-off share this text, so that they
 * cannot disagree. `c` has channel, address_key, person_id, topic and obeys_unsubscribes.
 */
export const CONSENT_REFUSAL = `
  CASE
    WHEN c.channel IN ('email', 'sms') AND (SELECT true FROM suppressions WHERE address = c.address_key)
      THEN 'suppressed'
    WHEN c.obeys_unsubscribes AND (
      SELECT true FROM unsubscribes u
      WHERE u.subject IN (c.address_key, 'person:' || c.person_id,
          (SELECT 'person:' || m.person_id FROM merged_people m WHERE m.id = c.person_id))
        AND u.channel IN (c.channel, '*') AND u.topic IN (c.topic, '*') LIMIT 1)
      THEN 'unsubscribed'
  END`;

/** Whether the contact `c` has used up one of the caps in the JSON parameter that is named. */
export function overCap(caps: string): string {
  return `c.is_marketing AND EXISTS (
    SELECT FROM json_to_recordset(${caps}::json) AS cap (channel text, max integer, "perMs" float8)
    WHERE coalesce(cap.channel, c.channel) = c.channel AND cap.max <= (
      SELECT count(*) FROM deliveries earlier JOIN sends ON sends.id = earlier.send_id
      WHERE earlier.address_key = c.address_key AND earlier.channel = c.channel AND sends.kind = 'marketing'
        AND earlier.status IN ('sending', 'sent', 'uncertain')
        AND earlier.rendered_at > now() - cap."perMs" * interval '1 ms'))`;
}

const FIND_REFUSALS = `
  SELECT place, reason,
    CASE WHEN reason = 'suppressed' THEN (
      SELECT concat_ws(': ', cause, detail) FROM suppressions s WHERE s.address = judged.address_key) END AS detail
  FROM (
    SELECT c.place, c.address_key,
      coalesce(${CONSENT_REFUSAL}, CASE WHEN $7::text <> '[]' AND ${overCap("$7")} THEN 'frequency_cap' END) AS reason
    FROM unnest($1::text[], $2::text[], $3::bigint[], $4::text[], $5::boolean[], $6::boolean[])
      WITH ORDINALITY AS c (channel, address_key, person_id, topic, obeys_unsubscribes, is_marketing, place)
    OFFSET 0) judged
  WHERE reason IS NOT NULL`;

/** The refusals among some contacts, by their place in the list. */
export async function findRefusals(
  db: Queryable,
  contacts: readonly Contact[],
  caps: readonly FrequencyCap[],
): Promise<Map<number, Refusal>> {
  const column = (key: keyof Contact): unknown[] => contacts.map((contact) => contact[key]);
  const rows = await db.rows<Refusal & { place: number }>(FIND_REFUSALS, [
    column("channel"),
    contacts.map(({ address }) => address && addressKey(address)),
    ...(["personId", "topic", "obeysUnsubscribes", "isMarketing"] as const).map(column),
    JSON.stringify(caps),
  ]);
  return new Map(rows.map(({ place, ...refusal }) => [place - 1, refusal]));
}
