-- When the first hand-off that may have left was rendered. Until someone retries the delivery, it stays with the
-- provider in its route, and repeats that hand-off's idempotency key.
ALTER TABLE deliveries ADD doubted_at timestamptz;

-- Pushes whose provider will say later how they fared. They go with their device, and so with an erased person.
CREATE TABLE pending_receipts (
  id text PRIMARY KEY,
  provider text NOT NULL,
  -- No foreign key, since a dead token is retired even after its delivery is pruned.
  delivery_id bigint NOT NULL,
  token text NOT NULL REFERENCES devices ON DELETE CASCADE,
  sent_at timestamptz NOT NULL DEFAULT now(),
  due_at timestamptz NOT NULL
);
CREATE INDEX ON pending_receipts (provider, due_at);
CREATE INDEX ON pending_receipts (token);

-- Digests of the ids and nonces of other services' calls, for as long as a repeat can come.
CREATE TABLE recent_calls (
  digest text PRIMARY KEY,
  content_digest text,
  seen_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON recent_calls (seen_at);

-- Tracking calls that were answered as accepted and not stored. It holds nothing of their content.
CREATE TABLE dropped_calls (
  reason text,
  type text,
  field text,
  count bigint NOT NULL,
  last_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (reason, type, field)
);
