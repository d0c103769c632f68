-- Outcomes that upkeep has yet to count. Triggers only append here, and no index slows them.
CREATE TABLE uncounted_outcomes (
  send_id text NOT NULL,
  -- Null for `sent`, which has one row for a batch.
  delivery_id bigint,
  -- A final status, "bounced" or "complained".
  type text NOT NULL,
  reason text,
  amount integer NOT NULL,
  at timestamptz NOT NULL DEFAULT now()
);

CREATE FUNCTION note_sent() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO uncounted_outcomes (send_id, type, amount) VALUES (NEW.send_id, 'sent', NEW.sent - OLD.sent);
  RETURN NULL;
END $$;
CREATE TRIGGER note_sent AFTER UPDATE OF sent ON batches FOR EACH ROW WHEN (NEW.sent > OLD.sent) EXECUTE FUNCTION note_sent();

CREATE FUNCTION note_event() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO uncounted_outcomes (send_id, delivery_id, type, reason, amount)
  VALUES (NEW.send_id, NEW.delivery_id, NEW.type, NEW.data ->> 'reason', 1);
  RETURN NULL;
END $$;
-- The test of the time leaves out the events that a restore brings back, whose counts are in the backup.
CREATE TRIGGER note_event AFTER INSERT ON delivery_events FOR EACH ROW
  WHEN (NEW.type IN ('failed', 'skipped', 'uncertain', 'bounced', 'complained') AND NEW.at = now())
  EXECUTE FUNCTION note_event();

-- The counters of /metrics, which never fall. An empty text stands for none.
CREATE TABLE outcome_totals (
  campaign text NOT NULL,
  template text NOT NULL,
  type text NOT NULL,
  reason text NOT NULL,
  amount bigint NOT NULL,
  PRIMARY KEY (campaign, template, type, reason)
);

-- The last day's outcomes, which alerts read. Upkeep merges rows into longer stretches as they age.
CREATE TABLE recent_outcomes (
  campaign text,
  template text NOT NULL,
  is_marketing boolean NOT NULL,
  -- Only for a marketing send outside any campaign that is large enough for the brake to pause.
  send_id text,
  type text NOT NULL,
  reason text,
  path text,
  file text,
  line integer,
  amount bigint NOT NULL,
  first_at timestamptz NOT NULL,
  last_at timestamptz NOT NULL,
  -- The newest of them.
  delivery_id bigint
);

CREATE TABLE alerts (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- A digest of its kind and of what it is about.
  key text NOT NULL,
  kind text NOT NULL,
  campaign text,
  template text,
  send_id text,
  provider text,
  reason text,
  path text,
  file text,
  line integer,
  count bigint NOT NULL,
  message text NOT NULL,
  -- For will_fail: a journey that shows the fault, which each later sample includes.
  example_id bigint,
  began_at timestamptz NOT NULL,
  opened_at timestamptz NOT NULL DEFAULT now(),
  resolved_at timestamptz
);
-- However many processes notice a fault, one of them opens its alert.
CREATE UNIQUE INDEX ON alerts (key) WHERE resolved_at IS NULL;
CREATE INDEX ON alerts (resolved_at) WHERE resolved_at IS NOT NULL;

-- Emails and webhooks that wait to go out. Written with the change that they tell of.
CREATE TABLE alert_notifications (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  alert_id bigint NOT NULL REFERENCES alerts ON DELETE CASCADE,
  event text NOT NULL CHECK (event IN ('opened', 'resolved')),
  -- An email address, or "webhook".
  recipient text NOT NULL,
  at timestamptz NOT NULL DEFAULT now(),
  attempts integer NOT NULL DEFAULT 0,
  due_at timestamptz NOT NULL DEFAULT now()
);

-- With no hold_id, the delivery is held for data.
ALTER TABLE held_deliveries
  ALTER hold_id DROP NOT NULL,
  -- When it fails if the data has not come.
  ADD held_until timestamptz,
  ADD reads_objects boolean NOT NULL DEFAULT false,
  -- Which version of its person's data it was last woken for.
  ADD woken_for text;
CREATE INDEX ON held_deliveries (delivery_id) WHERE hold_id IS NULL;

-- For a campaign's retry. A batch that goes well has no entry.
CREATE INDEX ON batches (campaign) WHERE campaign IS NOT NULL AND failed + uncertain > 0;
