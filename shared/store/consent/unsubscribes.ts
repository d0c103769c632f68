import { addressKey } from "../../core/addresses.js";
import { storableJson } from "../../core/json-file.js";
import { CHANNELS, type Channel } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";
import { idsWithEmails } from "../people/people.js";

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

/** The row id of the person whom a subscriber means. A link may be older than the profile, which its address then finds. */
const personNamed = (id: string, addresses: string): string => `coalesce(
  (SELECT id FROM people WHERE id = ${id}),
  (SELECT person_id FROM merged_people WHERE id = ${id}),
  (${idsWithEmails(addresses)})[1],
  (SELECT person_id FROM merged_people WHERE email = ANY (${addresses}) ORDER BY id DESC LIMIT 1))`;

// A choice is kept under the person and under each of their addresses. So it follows them to a new address, and
// still holds after their profile is deleted. Profiles that share an email share their choices.
const subjectsOf = (id: string, addresses: string): string => `
  SELECT unnest(${addresses}) AS subject
  UNION
  SELECT subject FROM people named,
    LATERAL (SELECT named.id, named.attributes UNION ALL SELECT id, attributes FROM people WHERE email = named.email) p,
    unnest(ARRAY['person:' || p.id, named.email, p.attributes ->> 'phone']) subject
  WHERE named.id = ${personNamed(id, addresses)} AND subject IS NOT NULL`;

const SUBJECTS = `subjects AS (${subjectsOf("$1::bigint", "$2::text[]")})`;

function subjectValues(who: Subscriber): unknown[] {
  return [who.personId ?? null, who.addresses?.map(addressKey) ?? []];
}

/** Keeps a person from being merged, erased or moved until the transaction ends, so that a choice is not left behind. */
export async function holdSubscriber(transaction: Queryable, who: Subscriber): Promise<void> {
  const sql = `
    SELECT named IS NULL OR EXISTS (SELECT FROM people WHERE id = named FOR SHARE) AS held
    FROM (SELECT ${personNamed("$1::bigint", "$2::text[]")} AS named) subscriber`;
  // It fails only when the person was deleted while it waited, and then they may have become someone else.
  while (!onlyRow(await transaction.rows<{ held: boolean }>(sql, subjectValues(who))).held);
}

/** A later value of an attribute or a column can undo what that one did, but never the person's own choice, which is 3. */
const firmness = (source: string): string =>
  `CASE WHEN ${source} LIKE 'attribute:%' THEN 0 WHEN ${source} LIKE 'import:%' THEN 1 WHEN ${source} = 'attribute' THEN 2 ELSE 3 END`;

/** Doing it again changes nothing. */
export function addUnsubscribe(db: Queryable, who: Subscriber, choice: Scope & { source: string }): Promise<void> {
  return addUnsubscribes(db, [{ ...choice, who }]);
}

/** Where there is one already, the firmer source stands. */
export async function addUnsubscribes(
  db: Queryable,
  entries: readonly (Scope & { who: Subscriber; source: string })[],
): Promise<void> {
  if (entries.length === 0) return;
  const given = entries.map(({ who, channel = EVERY, topic = EVERY, source }) => {
    const [person, addresses] = subjectValues(who);
    return { person, addresses, channel, topic, source };
  });
  await db.rows(
    `INSERT INTO unsubscribes (subject, channel, topic, source)
     SELECT DISTINCT ON (subject, channel, topic) subject, channel, topic, source
     FROM json_to_recordset($1) AS given (person bigint, addresses text[], channel text, topic text, source text),
       LATERAL (${subjectsOf("given.person", "given.addresses")}) subjects
     ORDER BY subject, channel, topic, ${firmness("source")} DESC
     ON CONFLICT (subject, channel, topic) DO UPDATE SET source = excluded.source
     WHERE ${firmness("unsubscribes.source")} <= least(${firmness("excluded.source")}, 2)
       AND unsubscribes.source <> excluded.source`,
    [storableJson(given)],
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

/** Undoes each person's unsubscribes that came about in one way, and no others. */
export async function removeUnsubscribesFromEach(
  db: Queryable,
  entries: readonly { personId: number; source: string }[],
): Promise<void> {
  if (entries.length === 0) return;
  await db.rows(
    `DELETE FROM unsubscribes u
     USING unnest($1::bigint[], $2::text[]) AS given (person, source),
       LATERAL (${subjectsOf("given.person", "'{}'::text[]")}) subjects
     WHERE u.subject = subjects.subject AND u.source = given.source`,
    [entries.map(({ personId }) => personId), entries.map(({ source }) => source)],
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
       WHERE subject = p.attributes ->> 'phone' AND channel IN ('sms', '*')) choice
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
