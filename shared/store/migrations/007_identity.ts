import { digestOf } from "../../core/digest.js";
import type { Queryable } from "../database.js";
import type { Migration } from "../migrate.js";
import { foldedInCode } from "../rekey.js";

const ROW_EMAIL = "left(audience_row ->> 'email', 320)";

export const migrate: Migration = async (transaction, onProgress) => {
  onProgress("Giving people, unsubscribes and suppressions the key of their address");
  await foldedInCode(
    transaction,
    `SELECT email FROM people UNION ALL SELECT external_id FROM people
     UNION ALL SELECT subject FROM unsubscribes UNION ALL SELECT address FROM suppressions
     UNION ALL SELECT address FROM deliveries
     UNION ALL SELECT ${ROW_EMAIL} FROM journeys UNION ALL SELECT ${ROW_EMAIL} FROM test_sends`,
  );
  await transaction.rows(REKEY_PEOPLE);
  await transaction.rows(REKEY_CONSENT);
  await transaction.rows(REKEY_ROWS);
  await rekeyOnceKeys(transaction);
  onProgress("Noting whom the links in sent messages are for");
  await transaction.rows(LINKS);
  await transaction.rows(ERASING);

  const shared = await transaction.rows("SELECT FROM people WHERE email_rank = 1");
  if (shared.length > 0) {
    onProgress(
      `Addresses that turn out to belong to more than one profile: ${shared.length}. No one was merged. ` +
        `"dearly doctor" names them, and says how to settle it.`,
    );
  }
};

const REKEY_PEOPLE = `
  ALTER TABLE people DROP CONSTRAINT people_email_key,
    -- 0, except where profiles that were stored under different spellings of one address must be kept apart.
    ADD email_rank smallint NOT NULL DEFAULT 0;
  UPDATE people SET email = key FROM pg_temp.folded WHERE email = written AND written <> key;
  UPDATE people p SET email_rank = place - 1
  FROM (
    SELECT id, row_number() OVER (PARTITION BY email ORDER BY id) AS place FROM people
    WHERE email IN (SELECT key FROM pg_temp.folded)) ranked
  WHERE p.id = ranked.id AND place > 1;
  ALTER TABLE people ADD UNIQUE (email, email_rank);
  CREATE INDEX ON people (email) WHERE email_rank > 0`;

// These rows were folded by this database's lower(), which may have lost what the key keeps, as with İ. So they also
// go to the key of each known address that they used to match.
const REKEY_CONSENT = `
  CREATE TEMP TABLE respelled ON COMMIT DROP AS
    SELECT DISTINCT stored, key, stored = written AS is_replaced
    FROM pg_temp.folded, unnest(ARRAY[written, lower(written)]) stored WHERE stored <> key;
  INSERT INTO suppressions (address, cause, detail, created_at)
    SELECT key, cause, detail, created_at FROM suppressions JOIN respelled ON address = stored
    ORDER BY created_at ON CONFLICT DO NOTHING;
  DELETE FROM suppressions WHERE address IN (SELECT stored FROM respelled WHERE is_replaced);
  INSERT INTO unsubscribes (subject, channel, topic, source, created_at)
    SELECT key, channel, topic, source, created_at FROM unsubscribes JOIN respelled ON subject = stored
    -- One that an attribute made can be undone by an attribute, which must not undo the person's own choice.
    ORDER BY source = 'attribute', created_at
    ON CONFLICT DO NOTHING;
  UPDATE unsubscribes u SET source = old.source FROM unsubscribes old JOIN respelled ON old.subject = stored
    WHERE (u.subject, u.channel, u.topic, u.source) = (key, old.channel, old.topic, 'attribute') AND old.source <> 'attribute';
  DELETE FROM unsubscribes WHERE subject IN (SELECT stored FROM respelled WHERE is_replaced);
  INSERT INTO unsubscribes (subject, channel, topic, source, created_at)
    SELECT 'person:' || p.id, channel, topic, source, u.created_at FROM people p JOIN unsubscribes u ON subject = p.email
    WHERE p.email IN (SELECT key FROM respelled) ON CONFLICT DO NOTHING`;

const REKEY_ROWS = `
  DROP INDEX journeys_lower_idx;
  -- The key of the row's email, where there is no profile.
  ALTER TABLE journeys ADD email_key text COLLATE "C";
  ALTER TABLE test_sends ADD email_key text COLLATE "C";
  UPDATE journeys SET email_key = pg_temp.address_key(${ROW_EMAIL}) WHERE person_id IS NULL AND ${ROW_EMAIL} IS NOT NULL;
  UPDATE test_sends SET email_key = pg_temp.address_key(${ROW_EMAIL}) WHERE person_id IS NULL;
  CREATE INDEX ON journeys (email_key) WHERE email_key IS NOT NULL`;

// A link of 0.1.0 names a delivery or a person by row id alone, which a restore can give to someone else.
const LINKS = `
  INSERT INTO secrets SELECT 'last_plain_delivery', coalesce(max(id), 0) FROM deliveries;

  -- Hashes of the addresses at which 0.1.0 may have written to a person. Only such a link of its speaks for them.
  CREATE TABLE linked_addresses (person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE, hashes bigint[] NOT NULL);
  INSERT INTO linked_addresses
    SELECT id, array_agg(DISTINCT hashtextextended(key, 0)) FROM (
      SELECT id, unnest(ARRAY[email, attributes ->> 'phone', pg_temp.address_key(external_id)]) AS key FROM people
      UNION ALL
      SELECT p.id, address_key FROM people p JOIN deliveries ON person_id = p.id) known
    WHERE key IS NOT NULL GROUP BY id;
  CREATE INDEX ON linked_addresses (person_id);

  -- One row, which names the transaction that wrote it and its own table. In a restored dump they no longer match, and
  -- recovery empties an unlogged table.
  CREATE UNLOGGED TABLE numbering (written_in text NOT NULL, written_to oid NOT NULL);
  INSERT INTO numbering VALUES (pg_current_xact_id()::xid, 'numbering'::regclass)`;

const ERASING = `
  -- What a merged person was called, so that erasing them by it still finds them, and when their profile was made.
  ALTER TABLE merged_people
    ADD external_id text, ADD email text COLLATE "C", ADD created_at timestamptz, ADD merged_at timestamptz;
  CREATE INDEX ON merged_people (external_id);
  CREATE INDEX ON merged_people (email);
  CREATE INDEX ON merged_people (merged_at);

  -- For sends and broadcasts that were being stored at the time. Ids and addresses are kept only as hashes.
  CREATE TABLE recent_erasures (
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    person_ids bigint[] NOT NULL,
    address_hashes bigint[] NOT NULL,
    id_hashes bigint[] NOT NULL
  );
  CREATE INDEX ON recent_erasures (at);

  -- The id of the key that uploaded it.
  ALTER TABLE uploads ADD owner text`;

/** A campaign that takes each person once knows those with no profile by a digest of their address. */
async function rekeyOnceKeys(transaction: Queryable): Promise<void> {
  const folded = await transaction.rows<{ written: string; key: string }>("SELECT written, key FROM pg_temp.folded");
  const moved = folded.filter(({ written, key }) => written.toLowerCase() !== key);
  await transaction.rows(
    `UPDATE journeys j SET once_key = first.key
     FROM (
       SELECT DISTINCT ON (campaign, key) id, key FROM journeys old
       JOIN unnest($1::text[], $2::text[]) AS moved (was, key) ON once_key = was
       WHERE NOT EXISTS (SELECT FROM journeys WHERE campaign = old.campaign AND once_key = key)) first
     WHERE j.id = first.id`,
    [
      moved.map(({ written }) => digestOf(`email:${written.toLowerCase()}`)),
      moved.map(({ key }) => digestOf(`email:${key}`)),
    ],
  );
}
