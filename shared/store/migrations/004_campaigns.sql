-- A campaign's file as it was. A journey keeps the version that it began with, so an edit never shifts its steps.
CREATE TABLE campaign_versions (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name text NOT NULL,
  digest text NOT NULL,
  source text NOT NULL,
  UNIQUE (name, digest)
);

-- Campaigns that were published. Those in the project's folder need no row.
CREATE TABLE campaigns (name text PRIMARY KEY, version_id integer NOT NULL REFERENCES campaign_versions);

CREATE TABLE paused_campaigns (name text PRIMARY KEY);

-- A broadcast, an incoming webhook or a change to an object: one trigger, whose data many journeys may share.
CREATE TABLE firings (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  campaign text NOT NULL,
  trigger json,
  idempotency_key text,
  -- With a key: a digest of the audience and the data.
  fingerprint text,
  journeys integer NOT NULL DEFAULT 0,
  created_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (campaign, idempotency_key)
);

CREATE TABLE journeys (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  campaign text NOT NULL,
  version_id integer NOT NULL,
  firing_id bigint,
  -- Null for an incoming webhook, and for an audience row that names no stored person.
  person_id bigint REFERENCES people ON DELETE CASCADE,
  -- Who it is for, in a campaign that takes each person once.
  once_key text,
  -- "calling" is at a webhook step, which runs outside any transaction.
  state text NOT NULL CHECK (state IN ('waiting', 'calling', 'done', 'stopped', 'failed', 'cancelled')),
  -- The next step, counted from 1. 0 is the campaign's own condition.
  step integer NOT NULL,
  -- Null once it has ended.
  due_at timestamptz,
  -- It came due while its campaign was paused.
  held boolean NOT NULL DEFAULT false,
  -- Tries of this step that came to nothing.
  attempts integer NOT NULL DEFAULT 0,
  -- True from just before a webhook is called until its outcome is recorded.
  in_doubt boolean NOT NULL DEFAULT false,
  -- These four are cleared at the end, unless it failed and may be retried. Not jsonb, which would reorder keys.
  audience_row json,
  trigger json,
  event json,
  attributes json,
  problems jsonb,
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON journeys (state, due_at, id) WHERE due_at IS NOT NULL AND NOT held;
CREATE INDEX ON journeys (campaign, state, id);
CREATE UNIQUE INDEX ON journeys (campaign, once_key) WHERE once_key IS NOT NULL;
CREATE INDEX ON journeys (person_id) WHERE person_id IS NOT NULL;
CREATE INDEX ON journeys (firing_id) WHERE firing_id IS NOT NULL;
