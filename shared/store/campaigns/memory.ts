// Times are in milliseconds since the epoch.

/** A step that a journey came to. */
export interface Visit {
  step: number;
  at: number;
  /** The arm that it took, from 0. */
  arm?: number;
  outcome?: string;
}

/** What a journey's steps keep between one run and the next. */
export interface Memory {
  path: Visit[];
  /** Set while it is parked in a step. After a failure, only `until` says when the wait ends. */
  wait?: { until: number; failed?: boolean };
  /** What a wait_until that follows the profile last worked out. */
  date?: number;
  /** The positions of the events that it has taken. */
  spent?: number[];
  /** Which of a fallback's channels it has come to, from 0. */
  channel?: number;
  /** The delivery on that channel, while its outcome is awaited. */
  delivery?: { id: number; dueAt: number };
}
