import type { Problem } from "../../core/problems.js";
import type { Queryable } from "../database.js";
import { changeSome, CUTOFF } from "./prune.js";

const MAY_BE_RETRIED = "state = 'failed' AND NOT expired";
/** It replaces the journey's own problems, which may quote its data. */
const EXPIRED: Problem = {
  code: "expired",
  message: "It failed, and can no longer be retried, since failed_journey_retention has passed",
};

/** A journey that failed before its first step no longer counts as having taken the person. */
export function expireFailedJourneys(db: Queryable, retentionMs: number): Promise<boolean> {
  const set = `expired = true, audience_row = NULL, email_key = NULL, trigger = NULL, event = NULL, attributes = NULL,
    problems = '${JSON.stringify([EXPIRED])}', once_key = CASE WHEN step > 0 THEN once_key END`;
  const where = `${MAY_BE_RETRIED} AND updated_at < ${CUTOFF}`;
  return changeSome(db, { table: "journeys", set, where }, retentionMs);
}

/** Leaves the record that a person has been taken once, and those that may yet meet their goal. */
export function pruneJourneys(db: Queryable, retentionMs: number): Promise<boolean> {
  const where = `due_at IS NULL AND once_key IS NULL AND NOT (${MAY_BE_RETRIED}) AND updated_at < ${CUTOFF}
    AND (goal_until IS NULL OR goal_until < now())`;
  return changeSome(db, { table: "journeys", where }, retentionMs);
}

/** Leaves those whose data a journey may still read. */
export function pruneTriggerRuns(db: Queryable, retentionMs: number): Promise<boolean> {
  const where = `created_at < ${CUTOFF} AND NOT EXISTS (
    SELECT FROM journeys WHERE run_id = trigger_runs.id AND (due_at IS NOT NULL OR ${MAY_BE_RETRIED}))`;
  return changeSome(db, { table: "trigger_runs", where }, retentionMs);
}
