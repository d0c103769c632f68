import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { rowEmailKey, THEIR_ROWS, type Traces, traceValues } from "./traces.js";

/** Records whose message a test shows, so that it is erased with them. */
export async function tieTestSend(
  db: Queryable,
  sendId: string,
  { personId, row: { id, email, phone } }: { personId: number | undefined; row: Attributes },
): Promise<void> {
  const row = personId === undefined ? { id, email, phone } : null;
  await db.rows("INSERT INTO test_sends (send_id, person_id, audience_row, email_key) VALUES ($1, $2, $3, $4)", [
    sendId,
    personId,
    row && JSON.stringify(row),
    rowEmailKey(row),
  ]);
}

/** Returns the ids of the sends that showed this person's message to a tester. */
export async function untieTestSends(db: Queryable, traces: Traces): Promise<string[]> {
  const sql = `DELETE FROM test_sends WHERE ${THEIR_ROWS} RETURNING send_id AS id`;
  return (await db.rows<{ id: string }>(sql, traceValues(traces))).map(({ id }) => id);
}
