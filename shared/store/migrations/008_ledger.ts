import type { Migration } from "../migrate.js";

const EVENTS = `
  -- What happened to each delivery. Rows are only added, but for erasing, merging and pruning.
  -- A delivery that simply goes well has none.
  CREATE TABLE delivery_events (
    id bigint GENERATED ALWAYS AS IDENTITY,
    delivery_id bigint NOT NULL,
    person_id bigint,
    send_id text NOT NULL,
    campaign text,
    step integer,
    -- A final status, "deferred", "retried", or what a provider reported.
    type text NOT NULL,
    at timestamptz NOT NULL DEFAULT now(),
    -- { reason, detail }, where it has them.
    data jsonb NOT NULL
  ) PARTITION BY RANGE (at);
  -- Holds the rows of any month that has no partition yet, so that a write never waits for one.
  CREATE TABLE delivery_events_default PARTITION OF delivery_events DEFAULT;

  INSERT INTO delivery_events (delivery_id, person_id, send_id, campaign, type, at, data)
  SELECT d.id, d.person_id, d.send_id, s.campaign, e.type, coalesce(e.at, d.due_at),
    jsonb_strip_nulls(jsonb_build_object('reason', e.reason, 'detail', e.detail))
  FROM (
    SELECT id, 1 AS part, place, entry ->> 'event' AS type, (entry ->> 'at')::timestamptz AS at, NULL AS reason,
      entry ->> 'detail' AS detail
    FROM deliveries, jsonb_array_elements(history) WITH ORDINALITY AS history (entry, place) WHERE history IS NOT NULL
    UNION ALL
    SELECT id, 2, 0, status, finished_at, reason, coalesce(problems #>> '{0,message}', reply)
    FROM deliveries WHERE reason IS NOT NULL
    UNION ALL
    SELECT delivery_id, 3, 0, kind, at, NULL, detail FROM delivery_news) e
  JOIN deliveries d USING (id) JOIN sends s ON s.id = d.send_id
  ORDER BY d.id, part, place, e.at;
  CREATE INDEX ON delivery_events (delivery_id);
  DROP TABLE delivery_news`;

const COLUMNS = `
  -- The campaign's step, counted from 1.
  ALTER TABLE sends ADD step integer;
  DROP INDEX sends_version_id_idx;
  CREATE INDEX ON sends (version_id, position);

  ALTER TABLE batches ADD campaign text;
  UPDATE batches b SET campaign = s.campaign FROM sends s WHERE s.id = b.send_id AND s.campaign IS NOT NULL;
  CREATE INDEX ON batches (id) WHERE held AND due_at IS NOT NULL;

  DROP INDEX deliveries_id_idx;
  ALTER TABLE deliveries
    DROP history,
    -- This recipient's event and journey data, where journeys share a send.
    ADD context json,
    -- The release of Dearly that rendered it. Null stands for 0.1.0.
    ADD rendered_by text,
    -- Its batch's, so that a list of one provider's deliveries reads an index.
    ADD route text;
  CREATE FUNCTION pg_temp.route_of(batch bigint) RETURNS text LANGUAGE plpgsql STABLE
    AS 'BEGIN RETURN (SELECT route FROM batches WHERE id = batch); END';
  -- This writes the table anew, which is far quicker than updating each row and its indexes.
  ALTER TABLE deliveries ALTER route TYPE text USING pg_temp.route_of(batch_id);
  DROP FUNCTION pg_temp.route_of;
  CREATE INDEX ON deliveries (route, id);
  CREATE INDEX ON deliveries (channel, id);
  CREATE INDEX ON deliveries (reason, id) WHERE reason IS NOT NULL;

  ALTER TABLE firings RENAME TO trigger_runs;
  ALTER TABLE journeys RENAME firing_id TO run_id;
  -- Makes its webhooks' keys its own, since a row id is given out again after a restore. Older journeys keep their keys.
  ALTER TABLE journeys ADD nonce uuid;
  ALTER TABLE journeys ALTER nonce SET DEFAULT gen_random_uuid()`;

/** What the rows of a table add to the counts, as (campaign, state, amount). */
const COUNTED = {
  batches: (rows: string): string => `
    SELECT campaign, c.* FROM ${rows}, LATERAL (VALUES
      ('queued', queued), ('sent', sent), ('failed', failed), ('skipped', skipped), ('uncertain', uncertain)) c (state, amount)`,
  journeys: (rows: string): string => `SELECT campaign, state, 1 AS amount FROM ${rows}`,
};

function keepCounts(table: keyof typeof COUNTED): string {
  const added = COUNTED[table]("added");
  const removed = `SELECT campaign, state, -amount AS amount FROM (${COUNTED[table]("removed")}) gone`;
  const append = (changes: string): string => `
    INSERT INTO kept_counts SELECT '${table}', campaign, state, sum(amount) FROM (${changes}) changes
    GROUP BY campaign, state HAVING sum(amount) <> 0`;
  const trigger = (event: string, tables: string): string => `
    CREATE TRIGGER count_${event} AFTER ${event} ON ${table} REFERENCING ${tables} EXECUTE FUNCTION count_${table}()`;
  return `
    ${append(COUNTED[table](table))};
    CREATE FUNCTION count_${table}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      CASE TG_OP
        WHEN 'INSERT' THEN ${append(added)};
        WHEN 'DELETE' THEN ${append(removed)};
        ELSE ${append(`${added} UNION ALL ${removed}`)};
      END CASE;
      RETURN NULL;
    END $$;
    ${trigger("insert", "NEW TABLE added")};
    ${trigger("update", "NEW TABLE added OLD TABLE removed")};
    ${trigger("delete", "OLD TABLE removed")}`;
}

const COUNTS = `
  -- Deliveries by status and journeys by state, as changes to be summed. Triggers only append, so that writers never
  -- wait for one another, and upkeep folds the rows together.
  CREATE TABLE kept_counts (source text NOT NULL, campaign text, state text NOT NULL, amount bigint NOT NULL);
  ${keepCounts("batches")};
  ${keepCounts("journeys")}`;

export const migrate: Migration = async (transaction, onProgress) => {
  onProgress("Gathering the deliveries' events in one log");
  await transaction.rows(EVENTS);
  onProgress("Indexing the deliveries");
  await transaction.rows(COLUMNS);
  onProgress("Counting deliveries and journeys");
  await transaction.rows(COUNTS);
  await transaction.rows("ANALYZE sends, batches, deliveries, delivery_events");
};
