CREATE TABLE inbox_messages (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- No foreign key, since a message stays in the inbox after its delivery is pruned.
  delivery_id text NOT NULL UNIQUE,
  person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE,
  -- Title, body, image, url and data. Not jsonb, which would reorder keys.
  content json NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz,
  read_at timestamptz
);
CREATE INDEX ON inbox_messages (person_id, id);

-- A digest of each callback that changed the suppression list, so that a repeat cannot undo what came after it.
CREATE TABLE callbacks_seen (digest text PRIMARY KEY);

-- When a number last answered START. A refusal of an earlier message no longer counts as an opt-out.
CREATE TABLE opt_ins (address text PRIMARY KEY, at timestamptz NOT NULL DEFAULT now());
