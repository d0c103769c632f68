import type { Interval } from "../../../core/proportions.js";
import type { MachineReason, MetricCounts } from "../../../core/results.js";

/** Counts are of deliveries, not of hits. `value` is the sum of the conversions' amounts. */
export interface Totals {
  counts: MetricCounts;
  value: number;
}

/** One side of a test. Rates are from 0 to 1. */
export interface ArmReport {
  name: string;
  /** The campaign's split. Null in a send. */
  step: number | null;
  /** Deliveries sent, or in a campaign, journeys that took the arm. */
  size: number;
  /** How many of those did what the test is decided by. */
  count: number;
  rate: number;
  /** The true rate lies in it, with 95% confidence. */
  interval: Interval;
  /** True for a campaign's arm that has no steps. */
  holdout: boolean;
  /** Over the holdout. `relative` is null when the holdout's rate is 0. */
  lift: (Interval & { difference: number; relative: number | null }) | null;
  counts: MetricCounts;
  value: number;
}

export interface TestReport {
  step: number | null;
  by: "opens" | "clicks" | "conversions";
  winner: string | null;
  /** In a sentence. */
  verdict: string;
  /** When those who wait are to get the winner. Null once it is picked, and where no one waits. */
  pickAt: Date | null;
  pickedAt: Date | null;
}

export interface Report extends Totals {
  /** Deliveries that a machine opened or clicked. A person may have done so too. */
  machines: { opened: number; clicked: number };
  /** Machines' hits. */
  machineReasons: Partial<Record<MachineReason, number>>;
  /** The most clicked first. */
  links: { url: string; clicked: number }[];
  /** The id of a delivery in which the first of those was clicked. */
  example: string | null;
  /** Oldest first, without the stretches in which nothing happened. */
  timeline: (Totals & { at: Date })[];
  /** A campaign's steps that have sent something. Null is for sends that are too old to know theirs. */
  steps: (Totals & { step: number | null })[];
  arms: ArmReport[];
  tests: TestReport[];
}
