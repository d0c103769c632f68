CREATE TABLE inbox_messages (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- No foreign key, since a message stays in the inbox after its delivery is pruned.
  delivery_id text NOT NULL UNIQUE,
  person_id bigint REFERENCES people ON DELETE CASCADE,
  -- The id or email that it was sent to, by which it is found when there is no stored profile.
  recipient text NOT NULL,
  -- Title, body, image, url and data. Not jsonb, which would reorder keys.
  content json NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz,
  read_at timestamptz
);
CREATE INDEX ON inbox_messages (person_id, id) WHERE person_id IS NOT NULL;
CREATE INDEX ON inbox_messages (recipient, id) WHERE person_id IS NULL;
