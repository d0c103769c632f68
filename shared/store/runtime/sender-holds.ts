import { onlyRow, type Queryable } from "../database.js";
import { nextProbeAt, type Probe, type ProbeGaps } from "./provider-states.js";

export interface SenderKey {
  provider: string;
  sender: string;
}

/** What showed the sender to be at fault: a reply that blames it, a run of one refusal, or a callback. */
export type Evidence = "reply" | "run" | "callback";

export interface SenderHold extends SenderKey {
  reason: string;
  evidence: Evidence;
  heldAt: Date;
  /** By the database's clock. */
  heldForMs: number;
  /** By the database's clock. Zero or less when a probe is due. */
  probeInMs: number;
}

export const HOLD = `provider, sender, reason, evidence, held_at AS "heldAt",
  date_part('epoch', now() - held_at) * 1000 AS "heldForMs", date_part('epoch', probe_at - now()) * 1000 AS "probeInMs"`;

const IN_FORCE = "provider = $1 AND sender = $2 AND reason IS NOT NULL";

export function findHolds(db: Queryable): Promise<SenderHold[]> {
  return db.rows(`SELECT ${HOLD} FROM sender_holds WHERE reason IS NOT NULL ORDER BY id`);
}

/** The holds that some of a send's deliveries wait for. */
export function findHoldsOfSend(db: Queryable, sendId: string): Promise<SenderHold[]> {
  return db.rows(
    `SELECT ${HOLD} FROM sender_holds h WHERE reason IS NOT NULL AND (
       SELECT true FROM held_deliveries WHERE hold_id = h.id AND send_id = $1
         AND (SELECT status IN ('queued', 'sending') FROM deliveries WHERE id = delivery_id) LIMIT 1)
     ORDER BY id`,
    [sendId],
  );
}

/** Holds a sender, or brings the reason of its hold up to date. */
export async function holdSender(
  db: Queryable,
  { provider, sender, reason, evidence }: Pick<SenderHold, "provider" | "sender" | "reason" | "evidence">,
  probeInMs: number,
): Promise<SenderHold> {
  return onlyRow(
    await db.rows(
      `INSERT INTO sender_holds AS h (provider, sender, reason, evidence, probe_at)
       VALUES ($1, $2, $3, $4, now() + $5::float8 * interval '1 ms')
       ON CONFLICT (provider, sender) DO UPDATE SET reason = $3, evidence = $4, refused_at = now(),
         held_at = CASE WHEN h.reason IS NULL THEN now() ELSE h.held_at END, probe_at = greatest(h.probe_at, excluded.probe_at)
       RETURNING ${HOLD}`,
      [provider, sender, reason, evidence, probeInMs],
    ),
  );
}

/** Gives one worker the next probe, and sets the time of the one after it. */
export async function takeSenderProbe(db: Queryable, key: SenderKey, gaps: ProbeGaps): Promise<Probe | undefined> {
  const [probe] = await db.rows<Probe>(
    `WITH due AS (
       SELECT id, evidence = 'callback' AS reported FROM sender_holds WHERE ${IN_FORCE} AND probe_at <= now() FOR NO KEY UPDATE)
     UPDATE sender_holds h SET failed_probes = failed_probes + 1, probe_at = ${nextProbeAt("$3")},
       evidence = CASE WHEN due.reported THEN 'reply' ELSE evidence END
     FROM due WHERE h.id = due.id RETURNING NOT due.reported AS "isDecisive"`,
    [key.provider, key.sender, JSON.stringify(gaps)],
  );
  return probe;
}

/** Makes a probe due now, for one of a provider's senders or for all. */
export async function probeSendersNow(db: Queryable, provider: string, sender?: string): Promise<void> {
  await db.rows(
    "UPDATE sender_holds SET probe_at = now() WHERE provider = $1 AND sender = coalesce($2, sender) AND probe_at > now()",
    [provider, sender],
  );
}

export async function liftHold(db: Queryable, { provider, sender }: SenderKey): Promise<void> {
  await db.rows(`UPDATE sender_holds SET reason = NULL, failed_probes = 0, probe_at = now() WHERE ${IN_FORCE}`, [
    provider,
    sender,
  ]);
}
