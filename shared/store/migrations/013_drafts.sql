-- A send that someone is still putting together. It reaches no one.
CREATE TABLE send_drafts (
  id text PRIMARY KEY,
  -- Part of a request for a send. Not jsonb, which would reorder the keys of its trigger data.
  content json NOT NULL,
  updated_at timestamptz NOT NULL DEFAULT now()
);
