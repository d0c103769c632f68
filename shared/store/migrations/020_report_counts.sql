-- result_counts and the batches' counts of what was sent, summed over sends, since a template or a campaign may have
-- millions of those. Test sends, and sends that compare templates, are left out.
CREATE TABLE report_counts (
  template text NOT NULL,
  -- An empty text and 0 stand for none.
  campaign text NOT NULL,
  step integer NOT NULL,
  hour timestamptz NOT NULL,
  type text NOT NULL,
  shard smallint NOT NULL,
  amount bigint NOT NULL,
  value numeric NOT NULL,
  PRIMARY KEY (template, campaign, step, hour, type, shard)
) WITH (fillfactor = 70);
CREATE INDEX ON report_counts (campaign) WHERE campaign <> '';

-- A provider's report can turn a sent message into a failure. That is noted as "unsent", with a negative amount.
CREATE OR REPLACE FUNCTION note_sent() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  IF NEW.sent > OLD.sent THEN
    INSERT INTO uncounted_outcomes (send_id, type, amount) VALUES (NEW.send_id, 'sent', NEW.sent - OLD.sent);
  ELSE
    INSERT INTO uncounted_outcomes (send_id, type, amount, at)
    VALUES (NEW.send_id, 'unsent', NEW.sent - OLD.sent, coalesce(OLD.finished_at, now()));
  END IF;
  RETURN NULL;
END $$;
DROP TRIGGER note_sent ON batches;
CREATE TRIGGER note_sent AFTER UPDATE OF sent ON batches FOR EACH ROW WHEN (NEW.sent <> OLD.sent) EXECUTE FUNCTION note_sent();

-- What upkeep has yet to count is taken away here, since it will be added.
INSERT INTO report_counts
SELECT v.name, coalesce(s.campaign, ''), coalesce(s.step, 0), date_trunc('hour', c.at, 'UTC'), c.type, 0, sum(c.amount), sum(c.value)
FROM (
  SELECT send_id, hour, type, amount, value FROM result_counts
  UNION ALL SELECT send_id, coalesce(finished_at, now()), 'sent', sent, 0 FROM batches WHERE sent > 0
  UNION ALL SELECT send_id, at, type, -amount, 0 FROM uncounted_outcomes WHERE type = 'sent') c (send_id, at, type, amount, value)
JOIN sends s ON s.id = c.send_id JOIN template_versions v ON v.id = s.version_id
WHERE NOT EXISTS (SELECT FROM send_tests WHERE send_id = s.id) AND NOT EXISTS (SELECT FROM test_sends WHERE send_id = s.id)
GROUP BY 1, 2, 3, 4, 5;
