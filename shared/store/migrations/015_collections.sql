-- A process reads a collection whole, so its rows are one value. Replacing them is then one write that cannot be half seen.
CREATE TABLE collections (
  name text PRIMARY KEY,
  -- New each time that the whole is replaced.
  edition uuid NOT NULL,
  -- Counts the changes to single rows.
  revision bigint NOT NULL DEFAULT 0,
  -- The column that names a row.
  key text,
  columns text[] NOT NULL,
  -- A JSON list.
  content text NOT NULL,
  -- The file that the rows were read from, for `dearly pull`.
  file_extension text,
  file bytea,
  -- Digests of the files that these rows stand in for. Any other file in a project's folder is newer, and wins.
  current_files text[] NOT NULL,
  -- Digests of the files that were stored before.
  past_files text[] NOT NULL DEFAULT '{}',
  updated_at timestamptz NOT NULL DEFAULT now()
);

-- Rows that were put or deleted since. There is one for each key, so this does not grow with history.
CREATE TABLE collection_changes (
  collection text NOT NULL REFERENCES collections ON DELETE CASCADE,
  key text NOT NULL,
  edition uuid NOT NULL,
  -- The revision that first changed it, which orders new rows.
  position bigint NOT NULL,
  revision bigint NOT NULL,
  -- Null for a row that was deleted.
  data json,
  PRIMARY KEY (collection, key)
);
CREATE INDEX collection_changes_since ON collection_changes (collection, revision);
