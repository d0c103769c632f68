ALTER TABLE callbacks_seen ADD seen_at timestamptz NOT NULL DEFAULT now();
CREATE INDEX ON callbacks_seen (seen_at);

-- It failed so long ago that its data is gone, and it cannot be retried.
ALTER TABLE journeys ADD expired boolean NOT NULL DEFAULT false;
CREATE INDEX ON journeys (updated_at) WHERE state = 'failed' AND NOT expired;
CREATE INDEX ON journeys (updated_at) WHERE due_at IS NULL AND once_key IS NULL;
