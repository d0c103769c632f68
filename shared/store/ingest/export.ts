import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { THEIR_DELIVERIES, THEIR_ROWS, type Traces, traceValues } from "../people/traces.js";

/** What messaging has stored about a person, oldest first, with the columns' own names. */
export async function findRecords(
  db: Queryable,
  traces: Traces,
): Promise<Record<"deliveries" | "inbox" | "journeys", Attributes[]>> {
  const deliveries = await db.rows(
    `SELECT d.id::text, d.send_id AS send, v.name AS template, d.channel, d.address AS to, d.status, d.reason, d.problems,
       d.reply, d.attributes, d.trigger, d.snapshot, coalesce(s.context::jsonb || d.context::jsonb, s.context::jsonb) AS context, s.created_at, d.finished_at
     FROM deliveries d JOIN sends s ON s.id = d.send_id JOIN template_versions v ON v.id = s.version_id
     WHERE ${THEIR_DELIVERIES} ORDER BY d.id`,
    traceValues(traces),
  );
  const inbox = await db.rows(
    `SELECT delivery_id AS delivery, content, created_at, read_at FROM inbox_messages WHERE person_id = ANY ($1) ORDER BY id`,
    [traces.personIds],
  );
  const journeys = await db.rows(
    `SELECT campaign, state, step, audience_row, trigger, event, attributes, problems, created_at, updated_at
     FROM journeys WHERE ${THEIR_ROWS} ORDER BY id`,
    traceValues(traces),
  );
  return { deliveries, inbox, journeys };
}
