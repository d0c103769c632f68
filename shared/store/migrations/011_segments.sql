-- Segments that were published. Those in the project's folder need no row.
CREATE TABLE segments (
  name text PRIMARY KEY,
  source text NOT NULL,
  -- Of every text that it has had, so that a pull can tell an edit from an old copy.
  digests text[] NOT NULL
);

CREATE INDEX ON delivery_events (person_id) WHERE type IN ('opened', 'clicked');

-- Milliseconds since the epoch of ISO text or a Unix time, and null for all else. Text with no offset is taken to be
-- local_offset minutes east of UTC. A date with no readable time gives its first millisecond, or with at_end its last.
-- The checks leave no cast that can fail, since catching an error would rule out a parallel scan.
-- Several small patterns run far faster than one large one.
CREATE FUNCTION dearly_time(written text, local_offset integer, at_end boolean) RETURNS float8
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
DECLARE
  zone text;
BEGIN
  IF written !~ '^[0-9]{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])' THEN
    IF written !~ '^-?[0-9]+(?:[.][0-9]+)?$' OR length(written) > 25 THEN RETURN NULL; END IF;
    RETURN CASE WHEN abs(written::float8) < 1e11 THEN written::float8 * 1000 WHEN abs(written::float8) < 1e14 THEN written::float8 END;
  END IF;
  IF written LIKE '0000%' THEN RETURN NULL; END IF;
  IF substr(written, 9, 2)::int > 28
    AND date_part('day', (left(written, 8) || '28')::date + (substr(written, 9, 2)::int - 28)) < 28 THEN
    RETURN NULL;
  END IF;
  IF octet_length(written) <= 40 AND substr(written, 11, 6) ~ '^[T ](?:[01][0-9]|2[0-3]):[0-5][0-9]' THEN
    zone := ltrim(substr(written, 17), ':.0123456789');
    IF substr(written, 17, length(written) - 16 - length(zone)) ~ '^(?::[0-5][0-9](?:[.][0-9]+)?)?$' THEN
      IF zone = '' THEN RETURN floor(date_part('epoch', written::timestamp) * 1000 + 0.001) - local_offset * 60000; END IF;
      IF zone IN ('Z', '+00:00', ' Z', 'UTC', ' UTC') OR zone ~ '^ ?[-+](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?$' THEN
        RETURN floor(date_part('epoch', written::timestamptz) * 1000 + 0.001);
      END IF;
    END IF;
  END IF;
  RETURN date_part('epoch', left(written, 10)::timestamp) * 1000 - local_offset * 60000
    + CASE WHEN at_end THEN 86399999 ELSE 0 END;
END $$;

-- A campaign whose trigger is a segment, a date or a schedule, and how far workers have followed it.
CREATE TABLE trigger_watches (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  campaign text NOT NULL UNIQUE,
  -- { trigger, zone, filter }, with saved segments inlined. When it changes, the watch starts anew.
  rule jsonb NOT NULL,
  -- The changes that matter to it: people, objects, received, engaged, and events with each "event NAME".
  reads text[] NOT NULL,
  -- False until those who are already in its segment have been noted.
  ready boolean NOT NULL DEFAULT false,
  -- No time up to this starts a journey. A schedule moves it on with each run.
  since timestamptz NOT NULL DEFAULT now(),
  -- The id that the sweep through everyone has reached, and when it goes on.
  swept_to bigint NOT NULL DEFAULT 0,
  sweep_at timestamptz NOT NULL DEFAULT now(),
  -- When a worker last had this rule in its project.
  seen_at timestamptz NOT NULL DEFAULT now()
);

-- Who was in a watch's segment when they were last checked. Foreign keys would lock every member of a new one.
CREATE TABLE segment_members (person_id bigint, watch_id integer, PRIMARY KEY (person_id, watch_id));

CREATE TABLE trigger_dates (
  person_id bigint REFERENCES people ON DELETE CASCADE,
  watch_id integer,
  -- When their date next starts a journey.
  due_at timestamptz,
  -- The keys of the occasion that last did.
  fired text[] NOT NULL DEFAULT '{}',
  -- They have the attribute, and it is no date.
  unreadable boolean NOT NULL DEFAULT false,
  PRIMARY KEY (person_id, watch_id)
);
CREATE INDEX ON trigger_dates (watch_id, due_at) WHERE due_at IS NOT NULL;
CREATE INDEX ON trigger_dates (watch_id) WHERE unreadable;

-- People to check again. Triggers add them in the transaction of the change, and only if some watch reads it.
CREATE TABLE changed_people (person_id bigint NOT NULL);

CREATE FUNCTION note_changed_people() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  IF NOT EXISTS (SELECT FROM trigger_watches WHERE TG_ARGV[0] = ANY (reads)) THEN RETURN NULL; END IF;
  CASE TG_TABLE_NAME
    WHEN 'people' THEN INSERT INTO changed_people SELECT id FROM changed;
    WHEN 'events' THEN
      INSERT INTO changed_people SELECT DISTINCT person_id FROM changed
      WHERE 'event ' || name IN (SELECT unnest(reads) FROM trigger_watches);
    WHEN 'objects' THEN INSERT INTO changed_people SELECT person_id FROM relationships WHERE object_id = NEW.id;
    WHEN 'batches' THEN
      INSERT INTO changed_people
      SELECT person_id FROM deliveries WHERE batch_id = NEW.id AND person_id IS NOT NULL AND status <> 'queued';
    ELSE INSERT INTO changed_people VALUES (coalesce(NEW.person_id, OLD.person_id));
  END CASE;
  RETURN NULL;
END $$;
CREATE TRIGGER note_insert AFTER INSERT ON people REFERENCING NEW TABLE changed
  EXECUTE FUNCTION note_changed_people('people');
CREATE TRIGGER note_update AFTER UPDATE ON people REFERENCING NEW TABLE changed
  EXECUTE FUNCTION note_changed_people('people');
CREATE TRIGGER note_insert AFTER INSERT ON events REFERENCING NEW TABLE changed
  EXECUTE FUNCTION note_changed_people('events');
CREATE TRIGGER note_update AFTER UPDATE ON objects FOR EACH ROW WHEN (NEW.attributes <> OLD.attributes)
  EXECUTE FUNCTION note_changed_people('objects');
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON relationships FOR EACH ROW
  EXECUTE FUNCTION note_changed_people('objects');
CREATE TRIGGER note_update AFTER UPDATE OF sent ON batches FOR EACH ROW WHEN (NEW.sent <> OLD.sent)
  EXECUTE FUNCTION note_changed_people('received');
CREATE TRIGGER note_insert AFTER INSERT ON delivery_events FOR EACH ROW
  WHEN (NEW.type IN ('opened', 'clicked') AND NEW.person_id IS NOT NULL) EXECUTE FUNCTION note_changed_people('engaged');

CREATE FUNCTION forget_member() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  DELETE FROM segment_members WHERE person_id = OLD.id;
  RETURN NULL;
END $$;
CREATE TRIGGER forget_member AFTER DELETE ON people FOR EACH ROW EXECUTE FUNCTION forget_member();

-- The filter that chose a send's people, with its segments as they were then.
CREATE TABLE send_filters (send_id text PRIMARY KEY REFERENCES sends ON DELETE CASCADE, filter json NOT NULL);
