-- Each campaign's webhook calls are claimed apart, without reading through another's backlog.
CREATE INDEX journeys_calling ON journeys (campaign, due_at, id) WHERE state = 'calling' AND NOT held;
