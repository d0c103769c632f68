CREATE TABLE teammates (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- In the form in which addresses are compared.
  email text NOT NULL UNIQUE,
  role text NOT NULL CHECK (role IN ('viewer', 'editor', 'admin')),
  invited_at timestamptz NOT NULL DEFAULT now(),
  -- Null until they have used a link.
  signed_in_at timestamptz,
  -- When they last asked for a link, so that no one can flood their inbox.
  asked_at timestamptz
);

-- Invitations and emailed sign-in links. Apart from sign_in_tokens, each of which makes an admin.
CREATE TABLE teammate_links (
  digest text PRIMARY KEY,
  teammate_id bigint NOT NULL REFERENCES teammates ON DELETE CASCADE,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON teammate_links (teammate_id);

ALTER TABLE sessions ADD teammate_id bigint REFERENCES teammates ON DELETE CASCADE;

-- Who did what. A recipient is named only by their dearly_id, which leads nowhere once they are erased.
CREATE TABLE audit_log (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  at timestamptz NOT NULL DEFAULT now(),
  -- A teammate's address or a key's name, as it was then.
  actor text NOT NULL,
  -- "teammate:" and their id, or how the key begins.
  actor_id text NOT NULL,
  action text NOT NULL,
  summary text NOT NULL,
  target text
);
CREATE INDEX ON audit_log (at);
CREATE INDEX ON audit_log (actor, id);
CREATE INDEX ON audit_log (action, id);
