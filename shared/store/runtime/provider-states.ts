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

/** Pauses a provider, or brings the reason of its pause up to date. `reported` is for a fault told by callback. */
export async function pauseProvider(
  db: Queryable,
  { name, reason, reported = false }: { name: string; reason: string; reported?: boolean },
  probeInMs: number,
): Promise<ProviderPause> {
  return onlyRow(
    await db.rows(
      `INSERT INTO provider_states AS state (name, paused_reason, paused_at, probe_at, reported)
       VALUES ($1, $2, now(), now() + $3::float8 * interval '1 ms', $4)
       ON CONFLICT (name) DO UPDATE SET paused_reason = $2, reported = $4, paused_at = coalesce(state.paused_at, now()),
         probe_at = greatest(state.probe_at, excluded.probe_at)
       RETURNING ${PAUSE}`,
      [name, reason, probeInMs, reported],
    ),
  );
}

export interface ProbeGaps {
  /** The gap doubles with each probe, from the first to the longest. */
  firstMs: number;
  longestMs: number;
  /** How long a probe's callback has to come, where only callbacks tell of the fault. */
  callbackMs: number;
}

export interface Probe {
  /** False where a callback told of the fault. Then the next probe decides, unless this one's callback is bad too. */
  isDecisive: boolean;
}

/** The time of the probe after the one in `due`, given the parameter that holds the gaps as JSON. */
export const nextProbeAt = (gaps: string): string => `now() + interval '1 ms' * (
  SELECT CASE WHEN due.reported THEN "callbackMs" ELSE least("firstMs" * 2 ^ least(failed_probes + 1, 30), "longestMs") END
  FROM json_to_record(${gaps}) AS ("firstMs" float8, "longestMs" float8, "callbackMs" float8))`;

/** Gives one worker the next probe, and sets the time of the one after it. */
export async function takeProbe(db: Queryable, name: string, gaps: ProbeGaps): Promise<Probe | undefined> {
  const [probe] = await db.rows<Probe>(
    `WITH due AS (SELECT reported FROM provider_states WHERE name = $1 AND probe_at <= now() FOR UPDATE)
     UPDATE provider_states SET failed_probes = failed_probes + 1, probe_at = ${nextProbeAt("$2")}, reported = false
     FROM due WHERE name = $1 RETURNING NOT due.reported AS "isDecisive"`,
    [name, JSON.stringify(gaps)],
  );
  return probe;
}

export async function resumeProvider(db: Queryable, name: string): Promise<void> {
  await db.rows(
    `UPDATE provider_states SET paused_reason = NULL, paused_at = NULL, probe_at = NULL, failed_probes = 0, reported = false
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
