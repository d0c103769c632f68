// This folder holds every change of a delivery's status. Each is one UPDATE of `deliveries d`, named `changed`.

/** What `changed` returns, besides an `event` (null for none) and its `detail`. */
export const CHANGED = "d.id, d.send_id, d.person_id, d.status, d.reason";

/** Adds the events of `changed` to the log. If $1 is true, its final statuses go to the status webhook too. */
export const LOG_CHANGED = `
  logged AS (
    INSERT INTO delivery_events (delivery_id, person_id, send_id, campaign, step, type, data)
    SELECT c.id, c.person_id, c.send_id, s.campaign, s.step, c.event,
      jsonb_strip_nulls(jsonb_build_object('reason', c.reason, 'detail', c.detail))
    FROM changed c, LATERAL (SELECT campaign, step FROM sends WHERE id = c.send_id LIMIT 1) s WHERE c.event IS NOT NULL
  ), announced AS (
    INSERT INTO status_changes (delivery_id, status, reason)
    SELECT id, status, reason FROM changed WHERE $1 AND status <> 'queued'
  )`;

/** Whether a provider has reported on `d` since it was last retried, which shows that it left. */
export const WAS_REPORTED = `(
  SELECT true FROM delivery_events
  WHERE delivery_id = d.id AND type IN ('delivered', 'bounced', 'complained') AND id > coalesce(
    (SELECT max(id + 0) FROM delivery_events WHERE delivery_id = d.id AND type = 'retried'), 0) LIMIT 1) IS NOT NULL`;
