import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

// Journeys read the events that they wait for from the events table. A wake only makes them look sooner.

export const PROFILE_CHANGES = "profile";

export function eventsNamed(name: string): string {
  return `event:${name}`;
}

export interface HeardEvent {
  /** Tells it from the person's other events. */
  position: number;
  name: string;
  data: Attributes;
}

export interface Goal {
  event: string;
  withinMs: number;
  /** The keys that lead to an amount in the event's data. */
  value?: string[];
}

/**
 * Whether the event `e` comes after a journey's trigger: it happened later, or it arrived later and did not clearly
 * happen before. Two sources' clocks may differ by a minute. Events of one name have a strict order, or two triggers
 * could each end the other's journey.
 */
function follows(journey: string, whose = journey): string {
  return `e.person_id = ${whose}.person_id AND e.id <> ${journey}.since_event
    AND (e.occurred_at > ${journey}.since OR e.id > ${journey}.since_event AND e.occurred_at >=
      CASE WHEN e.name = ${journey}.event ->> 'name' THEN ${journey}.since
        ELSE least(${journey}.since, ${journey}.created_at) - interval '1 minute' END)`;
}

/** The events that each journey listens for, since its trigger, oldest first. `personId` says whose they are. */
export function findHeardEvents(
  db: Queryable,
  journeys: readonly { id: number; personId: number | undefined }[],
): Promise<(HeardEvent & { journey: number })[]> {
  return db.rows(
    `SELECT j.id AS journey, e.id AS position, e.name, e.data
     FROM unnest($1::bigint[], $2::bigint[]) given (id, person_id) JOIN journeys j USING (id), LATERAL (
       SELECT * FROM events e WHERE ${follows("j", "given")} AND 'event:' || e.name = ANY (j.listens) OFFSET 0) e
     WHERE j.id = ANY ($1) ORDER BY e.occurred_at, e.id`,
    [journeys.map(({ id }) => id), journeys.map(({ personId }) => personId)],
  );
}

export async function hasWakes(db: Queryable): Promise<boolean> {
  return (await db.rows("SELECT FROM journey_wakes LIMIT 1", [], "has-wakes")).length > 0;
}

/**
 * Makes woken journeys due, and gives them all, locked. The wakes of a journey that a worker holds are left for the next
 * time, since that worker may have looked before the event was there.
 */
export function takeWakes(transaction: Queryable, limit: number): Promise<{ id: number; versionId: number }[]> {
  return transaction.rows(
    `WITH wakes AS MATERIALIZED (
       SELECT ctid, journey_id FROM journey_wakes LIMIT $1 FOR UPDATE SKIP LOCKED
     ), locked AS MATERIALIZED (
       SELECT id, version_id FROM journeys WHERE id = ANY (ARRAY(SELECT journey_id FROM wakes)) FOR UPDATE SKIP LOCKED
     ), woken AS (
       UPDATE journeys SET resume_at = coalesce(resume_at, due_at), due_at = now()
       WHERE id = ANY (ARRAY(SELECT id FROM locked)) AND state = 'waiting' AND due_at > now()
     ), taken AS (
       DELETE FROM journey_wakes WHERE ctid = ANY (ARRAY(
         SELECT ctid FROM wakes
         WHERE journey_id IN (SELECT id FROM locked) OR (SELECT id FROM journeys WHERE id = journey_id) IS NULL))
     )
     SELECT id, version_id AS "versionId" FROM locked`,
    [limit],
  );
}

/** A journey converts once, and an event converts only the last of its person's journeys that began before it. */
export async function markConverted(db: Queryable, ids: readonly number[], goal: Goal): Promise<void> {
  await db.rows(
    `UPDATE journeys
     SET converted_at = met.occurred_at,
       goal_value = CASE WHEN met.value ~ '^-?[0-9]{1,12}([.][0-9]{1,30})?$' THEN round(met.value::numeric, 2) END
     FROM (
       SELECT j.id, e.* FROM journeys j, LATERAL (
         SELECT occurred_at, data #>> $4::text[] AS value FROM events e
         WHERE ${follows("j")} AND e.name = $2 AND e.occurred_at <= j.since + $3::float8 * interval '1 ms'
           AND NOT EXISTS (
             SELECT FROM journeys other
             WHERE ${follows("other")} AND other.campaign = j.campaign AND other.goal_until IS NOT NULL
               AND other.listens IS NOT NULL AND (other.id > j.id OR other.converted_at = e.occurred_at))
         ORDER BY occurred_at, e.id LIMIT 1) e
       WHERE j.id = ANY ($1) AND j.converted_at IS NULL) met
     WHERE journeys.id = met.id AND journeys.id = ANY ($1)`,
    [ids, goal.event, goal.withinMs, goal.value],
  );
}
