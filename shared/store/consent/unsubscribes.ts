import { CHANNELS, type Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

/** Stands for every channel or every topic. */
export const EVERY = "*";

/** A stored person, some addresses, or both. */
export interface Subscriber {
  personId?: number;
  addresses?: readonly string[];
}

/** An absent channel or topic means every one. */
export interface Scope {
  channel?: Channel | typeof EVERY;
  topic?: string;
}

export interface Unsubscribe extends Required<Scope> {
  /** How it came about, such as "one_click" or "api". */
  source: string;
  createdAt: Date;
}

// A choice is kept under the person and under each of their addresses. So it follows them to a new address, and
// still holds after their profile is deleted. A link may be older than the profile, which its address then finds.
const SUBJECTS = `subjects AS (
  SELECT lower(address) AS subject FROM unnest($2::text[]) address
  UNION
  SELECT subject FROM people, unnest(ARRAY['person:' || id, email, lower(attributes->>'phone')]) subject
  WHERE subject IS NOT NULL AND id = coalesce(
    (SELECT id FROM people WHERE id = $1),
    (SELECT person_id FROM merged_people WHERE id = $1),
    (SELECT id FROM people WHERE email = ANY (ARRAY(SELECT lower(unnest($2::text[])))) LIMIT 1)))`;

function subjectValues(who: Subscriber): unknown[] {
  return [who.personId ?? null, who.addresses ?? []];
}

/** Doing it again changes nothing. */
export async function addUnsubscribe(
  db: Queryable,
  who: Subscriber,
  choice: Scope & { source: string },
): Promise<void> {
  await db.rows(
    `WITH ${SUBJECTS}
     INSERT INTO unsubscribes (subject, channel, topic, source)
     SELECT subject, $3, $4, $5 FROM subjects ORDER BY subject ON CONFLICT DO NOTHING`,
    [...subjectValues(who), choice.channel ?? EVERY, choice.topic ?? EVERY, choice.source],
  );
}

/**
 * Undoes the unsubscribes from one topic, or the one from all topics, or with no scope every one there is.
 * Someone who left every channel and comes back to one stays out of the others.
 */
export async function removeUnsubscribes(db: Queryable, who: Subscriber, scope?: Scope): Promise<void> {
  await db.rows(
    `WITH ${SUBJECTS},
     removed AS (
       DELETE FROM unsubscribes
       WHERE subject IN (SELECT subject FROM subjects) AND ($3 = '*' OR channel IN ('*', $3)) AND topic = coalesce($4, topic)
       RETURNING *)
     INSERT INTO unsubscribes (subject, channel, topic, source, created_at)
     SELECT subject, other, topic, source, created_at FROM removed, unnest($5::text[]) other
     WHERE channel = '*' AND $3 NOT IN ('*', other)
     ON CONFLICT DO NOTHING`,
    [...subjectValues(who), scope?.channel ?? EVERY, scope ? (scope.topic ?? EVERY) : null, CHANNELS],
  );
}

/** Undoes the unsubscribes that came about in one way, and no others. */
export async function removeUnsubscribesFrom(db: Queryable, who: Subscriber, source: string): Promise<void> {
  await db.rows(
    `WITH ${SUBJECTS} DELETE FROM unsubscribes WHERE subject IN (SELECT subject FROM subjects) AND source = $3`,
    [...subjectValues(who), source],
  );
}

/** Copies a person's choices to the addresses that they have now, which is all that a deleted profile leaves. */
export async function pinUnsubscribes(db: Queryable, personId: number): Promise<void> {
  for (const choice of await listUnsubscribes(db, { personId })) await addUnsubscribe(db, { personId }, choice);
}

/**
 * Gives people the choices that were made under the addresses that they have now, so that those hold on every channel
 * and at a later address. A phone may be shared, so it speaks only for texts.
 */
export async function adoptUnsubscribes(db: Queryable, personIds: readonly number[]): Promise<void> {
  if (personIds.length === 0) return;
  await db.rows(
    `INSERT INTO unsubscribes (subject, channel, topic, source, created_at)
     SELECT 'person:' || p.id, choice.* FROM people p, LATERAL (
       SELECT channel, topic, source, created_at FROM unsubscribes WHERE subject = p.email
       UNION ALL
       SELECT 'sms', topic, source, created_at FROM unsubscribes
       WHERE subject = lower(p.attributes ->> 'phone') AND channel IN ('sms', '*')) choice
     WHERE p.id = ANY ($1) ON CONFLICT DO NOTHING`,
    [personIds],
  );
}

export function listUnsubscribes(db: Queryable, who: Subscriber): Promise<Unsubscribe[]> {
  return db.rows<Unsubscribe>(
    `WITH ${SUBJECTS}
     SELECT DISTINCT ON (channel, topic) channel, topic, source, created_at AS "createdAt"
     FROM unsubscribes JOIN subjects USING (subject) ORDER BY channel, topic, created_at`,
    subjectValues(who),
  );
}
