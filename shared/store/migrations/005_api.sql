CREATE TABLE events (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE,
  -- The application's id for the event, or a generated one.
  external_id text NOT NULL,
  name text NOT NULL,
  -- Not jsonb, which would reorder keys.
  data json NOT NULL,
  occurred_at timestamptz NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (person_id, external_id)
);
CREATE INDEX ON events USING brin (created_at);

-- Erased people who must not come back. Only digests are kept, since the identifiers are personal data.
CREATE TABLE blocked_identifiers (
  digest text PRIMARY KEY,
  -- The same for a person's id and email.
  person text NOT NULL
);
CREATE INDEX ON blocked_identifiers (person);

CREATE TABLE api_keys (
  -- How the key begins, so that a key in hand can be found in the list.
  id text PRIMARY KEY,
  digest text NOT NULL UNIQUE,
  name text NOT NULL,
  scope text NOT NULL CHECK (scope IN ('ingest', 'send', 'admin')),
  created_at timestamptz NOT NULL DEFAULT now(),
  revoked_at timestamptz
);

CREATE TABLE sign_in_tokens (digest text PRIMARY KEY, expires_at timestamptz NOT NULL);

CREATE TABLE sessions (
  digest text PRIMARY KEY,
  -- The key that was traded for it, which must still be good. Null after a sign-in link.
  key_digest text,
  expires_at timestamptz NOT NULL
);

-- Audience files wait here between upload and send, where every API process can read them.
CREATE TABLE uploads (
  id text PRIMARY KEY,
  filename text NOT NULL,
  bytes bigint NOT NULL,
  expires_at timestamptz NOT NULL
);

CREATE TABLE upload_parts (
  upload_id text NOT NULL REFERENCES uploads ON DELETE CASCADE,
  position integer NOT NULL,
  content bytea NOT NULL,
  PRIMARY KEY (upload_id, position)
);

-- Hashes of the ids and addresses in a file, some hundreds to a row, so that erasing a person need not read the file.
CREATE TABLE upload_names (upload_id text NOT NULL REFERENCES uploads ON DELETE CASCADE, hashes bigint[] NOT NULL);

-- Whose message a test shows. It goes to a tester as finished text, so nothing else ties it to them.
CREATE TABLE test_sends (
  send_id text PRIMARY KEY REFERENCES sends ON DELETE CASCADE,
  person_id bigint REFERENCES people ON DELETE CASCADE,
  -- The id, email and phone of someone who has no profile.
  audience_row json
);

-- True on the versions that a template had when it was removed. They stay, since deliveries are shown from them.
ALTER TABLE template_versions ADD archived boolean NOT NULL DEFAULT false;

-- For clients that retry with no idempotency key: what each call was last answered, by a digest of the call.
CREATE TABLE recent_answers (
  digest text PRIMARY KEY,
  answer json NOT NULL,
  answered_at timestamptz NOT NULL DEFAULT now()
);

-- Erasing and exporting find people who have no profile by what their rows say. A row's values may be too long to index.
CREATE INDEX ON deliveries (lower(left(attributes ->> 'email', 320))) WHERE person_id IS NULL AND channel <> 'email';
CREATE INDEX ON deliveries (left(attributes ->> 'id', 320))
  WHERE person_id IS NULL AND left(attributes ->> 'id', 320) IS NOT NULL;
CREATE INDEX ON journeys (lower(left(audience_row ->> 'email', 320))) WHERE person_id IS NULL;
CREATE INDEX ON journeys (left(audience_row ->> 'phone', 320)) WHERE person_id IS NULL;
CREATE INDEX ON journeys (left(audience_row ->> 'id', 320)) WHERE person_id IS NULL;
-- The bodies of incoming webhooks, which may name anyone.
CREATE INDEX ON journeys (id) WHERE person_id IS NULL AND audience_row IS NULL AND trigger IS NOT NULL;
-- And the sends that still use some content.
CREATE INDEX ON sends (version_id);
