ALTER TABLE journeys
  -- The step that it has entered and not passed. During a wait, "step" is already the one after.
  ADD at_step integer,
  -- Each step that it entered, as "3", and each arm that it took, as "3.1".
  ADD entered text[],
  -- Its path, and what its steps must remember. It holds no one's data, and so is kept at the end.
  ADD memory json,
  -- What wakes it: "event:NAME", or "profile" for any change to its person.
  ADD listens text[],
  -- Which events come after its trigger: the trigger's time, and its event's id, or else the newest event's.
  ADD since timestamptz,
  ADD since_event bigint,
  -- When it was to be due, if it was woken before that.
  ADD resume_at timestamptz,
  -- Set while it waits in a digest. A person's journeys with the same one are gathered.
  ADD digest text,
  ADD goal_until timestamptz,
  ADD converted_at timestamptz,
  ADD goal_value numeric;
CREATE INDEX journeys_listening ON journeys (person_id)
  WHERE listens IS NOT NULL AND (due_at IS NOT NULL OR goal_until IS NOT NULL);
CREATE INDEX ON journeys (digest, person_id, id) WHERE digest IS NOT NULL AND due_at IS NOT NULL;

-- Journeys that may have something to hear. Ingest only appends here, so it never waits for a journey's lock.
CREATE TABLE journey_wakes (journey_id bigint NOT NULL);

CREATE FUNCTION start_listening() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$ BEGIN
  IF NEW.event IS NOT NULL THEN
    SELECT occurred_at, id INTO NEW.since, NEW.since_event FROM events
    WHERE person_id = NEW.person_id AND external_id = NEW.event ->> 'id';
  END IF;
  IF NEW.since IS NULL THEN
    SELECT now(), coalesce(max(id), 0) INTO NEW.since, NEW.since_event FROM events;
  END IF;
  RETURN NEW;
END $$;
CREATE TRIGGER start_listening BEFORE INSERT ON journeys
  FOR EACH ROW WHEN (NEW.listens IS NOT NULL AND NEW.since IS NULL) EXECUTE FUNCTION start_listening();

-- These keep their plans, which must not be the scan that suits a table while it is small.
CREATE FUNCTION wake_by_events() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$ BEGIN
  IF EXISTS (SELECT FROM journeys WHERE listens IS NOT NULL AND (due_at IS NOT NULL OR goal_until IS NOT NULL)) THEN
    INSERT INTO journey_wakes
    SELECT DISTINCT j.id FROM added e, LATERAL (
      SELECT id FROM journeys
      WHERE person_id = e.person_id AND listens @> ARRAY['event:' || e.name]
        AND (due_at IS NOT NULL OR goal_until >= e.occurred_at) OFFSET 0) j;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER wake_journeys AFTER INSERT ON events REFERENCING NEW TABLE added EXECUTE FUNCTION wake_by_events();

CREATE FUNCTION wake_by_profiles() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$ BEGIN
  IF EXISTS (SELECT FROM journeys WHERE listens IS NOT NULL AND (due_at IS NOT NULL OR goal_until IS NOT NULL)) THEN
    INSERT INTO journey_wakes
    SELECT j.id FROM changed p, LATERAL (
      SELECT id FROM journeys
      WHERE person_id = p.id AND listens IS NOT NULL AND 'profile' = ANY (listens) AND due_at IS NOT NULL OFFSET 0) j;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER wake_journeys AFTER UPDATE ON people REFERENCING NEW TABLE changed EXECUTE FUNCTION wake_by_profiles();

-- Each of two merged people's journeys may be waiting for an event of the other's.
CREATE FUNCTION wake_by_merge() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO journey_wakes SELECT id FROM journeys
  WHERE person_id = NEW.person_id AND listens IS NOT NULL AND (due_at IS NOT NULL OR goal_until > now());
  RETURN NULL;
END $$;
CREATE TRIGGER wake_journeys AFTER INSERT ON merged_people FOR EACH ROW EXECUTE FUNCTION wake_by_merge();

-- What some like journeys add to the counts of their steps. Step 0 is the whole campaign, and a value is in hundredths.
CREATE FUNCTION step_tallies(entered text[], at_step integer, state text, journeys bigint, converted bigint, value numeric)
RETURNS TABLE (tally text, amount numeric) LANGUAGE sql IMMUTABLE AS $$
  SELECT mark || ' entered', journeys::numeric FROM unnest(entered) mark
  UNION ALL SELECT at_step || ' ' || state, journeys WHERE at_step IS NOT NULL
  UNION ALL SELECT mark || kind, total
  FROM unnest('{0}' || entered) mark, (VALUES (' converted', converted), (' value', value * 100)) kinds (kind, total)
  WHERE converted <> 0
$$;

DO $$
DECLARE
  -- Grouped first, since the journeys of one statement take few different paths.
  tally text := '
    SELECT campaign, version_id || '' '' || tally AS state, %s amount AS amount
    FROM (
      SELECT campaign, version_id, entered, at_step, state, count(*), count(converted_at) AS converted,
        coalesce(sum(goal_value), 0) AS value
      FROM %s WHERE entered IS NOT NULL OR converted_at IS NOT NULL GROUP BY 1, 2, 3, 4, 5) alike,
      step_tallies(entered, at_step, state, count, converted, value)';
  append text := '
    INSERT INTO kept_counts SELECT ''steps'', campaign, state, sum(amount) FROM (%s) changes
    GROUP BY campaign, state HAVING sum(amount) <> 0';
  added text := format(tally, '', 'added');
  removed text := format(tally, '-', 'removed');
BEGIN
  EXECUTE format(
    'CREATE FUNCTION count_steps() RETURNS trigger LANGUAGE plpgsql SET jit = off AS %L',
    format('BEGIN CASE TG_OP WHEN ''INSERT'' THEN %s; WHEN ''DELETE'' THEN %s; ELSE %s; END CASE; RETURN NULL; END',
      format(append, added), format(append, removed), format(append, added || ' UNION ALL ' || removed)));
END $$;
CREATE TRIGGER count_steps_insert AFTER INSERT ON journeys REFERENCING NEW TABLE added EXECUTE FUNCTION count_steps();
CREATE TRIGGER count_steps_update AFTER UPDATE ON journeys REFERENCING NEW TABLE added OLD TABLE removed EXECUTE FUNCTION count_steps();
CREATE TRIGGER count_steps_delete AFTER DELETE ON journeys REFERENCING OLD TABLE removed EXECUTE FUNCTION count_steps();

-- Journeys under way are counted from where they are. One that is not due, and not being tried again, is in a wait.
UPDATE journeys SET at_step = step - 1, entered = ARRAY[(step - 1)::text], memory = '{"path":[],"wait":{"until":0}}'
WHERE state = 'waiting' AND step > 1 AND attempts = 0 AND due_at > now();
UPDATE journeys SET at_step = step, entered = ARRAY[step::text] WHERE state = 'failed' AND step > 0;
