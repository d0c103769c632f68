import type { Queryable } from "../database.js";
import { logResults } from "../sends/result-log.js";

// An event may meet the goals of several campaigns, so their journeys are grouped by its person and time.
// A time in whole seconds may have been cut short, and so stands for all of its second.
const UNCREDITED = `
  WITH credits AS (
    SELECT DISTINCT ON (j.person_id, j.converted_at) d.id, j.converted_at AS at, j.goal_value::float8 AS value
    FROM journeys j, LATERAL (
      SELECT d.id, d.rendered_at FROM deliveries d
      WHERE d.person_id = j.person_id AND d.status IN ('sending', 'sent', 'uncertain') AND d.rendered_at >= j.created_at
        AND d.rendered_at <= j.converted_at
          + CASE WHEN j.converted_at = date_trunc('second', j.converted_at) THEN interval '999 ms' ELSE '0' END
        AND (SELECT campaign FROM sends WHERE id = d.send_id) = j.campaign
      ORDER BY d.rendered_at DESC LIMIT 1) d
    WHERE j.id = ANY ($1) AND j.converted_at IS NOT NULL AND (
      SELECT true FROM deliveries theirs, LATERAL (
        SELECT FROM delivery_events WHERE delivery_id = theirs.id AND type = 'converted'
          AND at = date_trunc('milliseconds', j.converted_at) LIMIT 1) credited
      WHERE theirs.person_id = j.person_id LIMIT 1) IS NULL
    ORDER BY j.person_id, j.converted_at, d.rendered_at DESC)
  SELECT d.id, date_trunc('milliseconds', c.at) AS at, c.value FROM credits c JOIN deliveries d USING (id)
  ORDER BY d.id FOR NO KEY UPDATE OF d`;

/**
 * Credits these journeys' conversions, each to the last message that its campaign sent the person between the journey's
 * start and the event. Doing it again changes nothing. Needs a transaction.
 */
export async function creditConversions(
  transaction: Queryable,
  journeyIds: readonly number[],
  announced?: readonly string[],
): Promise<void> {
  const credits = await transaction.rows<{ id: number; at: Date; value: number | null }>(UNCREDITED, [journeyIds]);
  const results = credits.map(({ id, at, value }) => ({
    deliveryId: id,
    type: "converted" as const,
    at,
    value: value ?? undefined,
    detail: value?.toString(),
  }));
  await logResults(transaction, results, announced);
}
