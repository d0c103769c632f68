-- Segments that were published. Those in the project's folder need no row.
CREATE TABLE segments (
  name text PRIMARY KEY,
  source text NOT NULL,
  -- Of every text that it has had, so that a pull can tell an edit from an old copy.
  digests text[] NOT NULL
);

CREATE INDEX ON delivery_events (person_id) WHERE type IN ('opened', 'clicked');

-- Milliseconds since the epoch of ISO text or a Unix time, and null for all else. Text with no offset is taken to be
-- local_offset minutes east of UTC. A bare date gives its first millisecond, or with at_end its last.
-- The checks leave no cast that can fail, since catching an error would rule out a parallel scan.
CREATE FUNCTION dearly_time(written text, local_offset integer, at_end boolean) RETURNS float8
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$ BEGIN
  IF written !~ '^[0-9]{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])(?:[T ](?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:[.][0-9]{1,9})?)?(?: ?(?:Z|UTC|[-+](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?))?)?$' THEN
    IF written !~ '^-?[0-9]{1,14}(?:[.][0-9]{1,9})?$' THEN RETURN NULL; END IF;
    RETURN written::float8 * CASE WHEN abs(written::float8) >= 1e11 THEN 1 ELSE 1000 END;
  END IF;
  IF left(written, 4) = '0000' THEN RETURN NULL; END IF;
  IF substr(written, 9, 2)::int > 28
    AND date_part('day', (left(written, 8) || '28')::date + (substr(written, 9, 2)::int - 28)) < 28 THEN
    RETURN NULL;
  END IF;
  IF length(written) = 10 THEN
    RETURN date_part('epoch', written::timestamp) * 1000 - local_offset * 60000 + CASE WHEN at_end THEN 86399999 ELSE 0 END;
  END IF;
  IF substr(written, 17) ~ '[-+ZU]' THEN RETURN floor(date_part('epoch', written::timestamptz) * 1000 + 0.001); END IF;
  RETURN floor(date_part('epoch', written::timestamp) * 1000 + 0.001) - local_offset * 60000;
END $$;
