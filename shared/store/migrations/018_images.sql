CREATE TABLE images (
  -- A hash of the content, and an extension. So an address always shows the same picture.
  id text PRIMARY KEY,
  position bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
  filename text NOT NULL,
  type text NOT NULL,
  width integer NOT NULL,
  height integer NOT NULL,
  content bytea NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
-- Images are compressed already.
ALTER TABLE images ALTER content SET STORAGE EXTERNAL;
