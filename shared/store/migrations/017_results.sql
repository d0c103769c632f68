-- Opens and clicks wait here for a moment, since a sweep of several links shows only once it is over.
CREATE TABLE pending_hits (
  delivery_id bigint NOT NULL,
  send_id text NOT NULL,
  -- Null for an open.
  url text,
  -- Why it is a machine's, where the request alone shows that.
  reason text,
  -- A short hash of the user agent, which tells one visitor's hits from another's.
  agent integer NOT NULL,
  at timestamptz NOT NULL,
  stored_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON pending_hits (delivery_id);

-- A send that compares templates. Arms are counted from 0.
CREATE TABLE send_tests (
  send_id text PRIMARY KEY REFERENCES sends ON DELETE CASCADE,
  version_ids integer[] NOT NULL,
  templates text[] NOT NULL,
  metric text NOT NULL CHECK (metric IN ('opened', 'clicked')),
  -- These are set where only a share of the audience is tested, and the rest wait.
  percent float8,
  pick_after_ms float8,
  pick_at timestamptz,
  picked_at timestamptz,
  -- Null after the pick means that there was no clear winner.
  winner smallint
);

-- The arm of its send's test, or -1 for those who wait for the winner.
ALTER TABLE batches ADD arm smallint;

-- How many deliveries had each type of event for the first time in each hour, so that a report need not read the log.
-- A type of "machine:" and a reason counts hits.
CREATE TABLE result_counts (
  send_id text NOT NULL,
  -- As its batch's, and 0 outside a test.
  arm smallint NOT NULL,
  hour timestamptz NOT NULL,
  type text NOT NULL,
  -- Spreads providers' callbacks, which each commit alone, over several rows.
  shard smallint NOT NULL,
  amount bigint NOT NULL,
  value numeric NOT NULL,
  PRIMARY KEY (send_id, arm, hour, type, shard)
) WITH (fillfactor = 70);

INSERT INTO result_counts
SELECT send_id, 0, date_trunc('hour', at, 'UTC'), type, 0, count(*), 0 FROM delivery_events
WHERE type IN ('delivered', 'bounced', 'complained') GROUP BY 1, 3, 4;

-- A delivery's first click on each link.
CREATE INDEX ON delivery_events (send_id) WHERE type = 'clicked' AND NOT data ? 'repeat';

-- Finds the latest newsletters among any number of receipts.
CREATE INDEX ON sends (position) WHERE kind = 'marketing' AND campaign IS NULL;
