CREATE TABLE people (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- The application's own id: customer.id in a template.
  external_id text UNIQUE,
  -- In lower case, for look-up. The address as written is in attributes. The collation lets the index find prefixes.
  email text COLLATE "C" UNIQUE,
  -- Everything under customer, with id, email and phone. An absent attribute has no key.
  attributes jsonb NOT NULL DEFAULT '{}',
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE devices (
  -- A token belongs to whoever registered it last.
  token text PRIMARY KEY,
  person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE,
  platform text NOT NULL CHECK (platform IN ('ios', 'android', 'web')),
  keys jsonb,
  registered_at timestamptz NOT NULL DEFAULT now(),
  retired_at timestamptz,
  retired_reason text
);
CREATE INDEX ON devices (person_id);

CREATE TABLE objects (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- Singular, such as "account".
  type text NOT NULL,
  external_id text NOT NULL,
  attributes jsonb NOT NULL DEFAULT '{}',
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (type, external_id)
);

CREATE TABLE relationships (
  person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE,
  object_id bigint NOT NULL REFERENCES objects ON DELETE CASCADE,
  attributes jsonb NOT NULL DEFAULT '{}',
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (person_id, object_id)
);
CREATE INDEX ON relationships (object_id);

-- Who a merged person has become, since the links in their earlier messages still name the old row.
CREATE TABLE merged_people (id bigint PRIMARY KEY, person_id bigint NOT NULL REFERENCES people ON DELETE CASCADE);
CREATE INDEX ON merged_people (person_id);
