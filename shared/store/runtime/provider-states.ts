import { onlyRow, type Queryable } from "../database.js";

export interface ProviderPause {
  name: string;
  reason: string;
  pausedAt: Date;
  probeAt: Date;
  /** By the database's clock. */
  pausedForMs: number;
  /** By the database's clock. Zero or less when a probe is due. */
  probeInMs: number;
}

const PAUSE = `name, paused_reason AS reason, paused_at AS "pausedAt", probe_at AS "probeAt",
  date_part('epoch', now() - paused_at) * 1000 AS "pausedForMs", date_part('epoch', probe_at - now()) * 1000 AS "probeInMs"`;

export function findPauses(db: Queryable): Promise<ProviderPause[]> {
  return db.rows(`SELECT ${PAUSE} FROM provider_states WHERE paused_reason IS NOT NULL`);
}

/** Pauses a provider, or brings the reason of its pause up to date. */
export async function pauseProvider(
  db: Queryable,
  name: string,
  reason: string,
  probeInMs: number,
): Promise<ProviderPause> {
  return onlyRow(
    await db.rows(
      `INSERT INTO provider_states AS state (name, paused_reason, paused_at, probe_at)
       VALUES ($1, $2, now(), now() + $3::float8 * interval '1 ms')
       ON CONFLICT (name) DO UPDATE SET paused_reason = $2, paused_at = coalesce(state.paused_at, now()),
         probe_at = greatest(state.probe_at, excluded.probe_at)
       RETURNING ${PAUSE}`,
      [name, reason, probeInMs],
    ),
  );
}

/** Gives one worker the next probe, and doubles the wait for the one after it. */
export async function takeProbe(
  db: Queryable,
  name: string,
  wait: { firstMs: number; longestMs: number },
): Promise<boolean> {
  const taken = await db.rows(
    `UPDATE provider_states SET failed_probes = failed_probes + 1,
       probe_at = now() + least($2::float8 * 2 ^ least(failed_probes + 1, 30), $3::float8) * interval '1 ms'
     WHERE name = $1 AND probe_at <= now() RETURNING name`,
    [name, wait.firstMs, wait.longestMs],
  );
  return taken.length > 0;
}

export async function resumeProvider(db: Queryable, name: string): Promise<void> {
  await db.rows(
    `UPDATE provider_states SET paused_reason = NULL, paused_at = NULL, probe_at = NULL, failed_probes = 0
     WHERE name = $1 AND paused_reason IS NOT NULL`,
    [name],
  );
}

/** Reserves a stretch of a provider's time that no other worker gets. Returns the milliseconds until it starts. */
export async function reserveTurns(db: Queryable, name: string, lengthMs: number): Promise<number> {
  const rows = await db.rows<{ waitMs: number }>(
    `INSERT INTO provider_states AS state (name, next_turn_at) VALUES ($1, clock_timestamp() + $2::float8 * interval '1 ms')
     ON CONFLICT (name) DO UPDATE
       SET next_turn_at = greatest(state.next_turn_at, clock_timestamp()) + $2::float8 * interval '1 ms'
     RETURNING date_part('epoch', next_turn_at - clock_timestamp()) * 1000 - $2::float8 AS "waitMs"`,
    [name, lengthMs],
    "reserve-turns",
  );
  return onlyRow(rows).waitMs;
}
