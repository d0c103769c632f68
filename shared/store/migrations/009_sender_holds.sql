-- True when a callback caused the pause. The provider then accepts a probe whether or not it can deliver it.
ALTER TABLE provider_states ADD COLUMN reported boolean NOT NULL DEFAULT false;

-- A From address or number that a provider refuses, while it takes other senders' messages.
CREATE TABLE sender_holds (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  provider text NOT NULL,
  sender text NOT NULL,
  -- Null once the hold is lifted. The row stays until all of its deliveries are due again.
  reason text,
  -- A reply that blames the sender, a run of one refusal, or a callback.
  evidence text NOT NULL CHECK (evidence IN ('reply', 'run', 'callback')),
  held_at timestamptz NOT NULL DEFAULT now(),
  refused_at timestamptz NOT NULL DEFAULT now(),
  probe_at timestamptz NOT NULL,
  failed_probes integer NOT NULL DEFAULT 0,
  -- When a delivery was last made due to be the probe, and its send.
  woken_at timestamptz NOT NULL DEFAULT '-infinity',
  woken_send text NOT NULL DEFAULT '',
  UNIQUE (provider, sender)
);

-- Queued deliveries that are not due until their hold is lifted. A sender is known only once the message is rendered.
CREATE TABLE held_deliveries (
  delivery_id bigint PRIMARY KEY REFERENCES deliveries ON DELETE CASCADE,
  hold_id bigint NOT NULL REFERENCES sender_holds,
  send_id text NOT NULL,
  -- Probes are drawn at random, in case the refusal is about a stretch of the audience.
  turn float8 NOT NULL DEFAULT random()
);
CREATE INDEX ON held_deliveries (hold_id, send_id, turn);
