import { METRICS, type MetricCounts } from "../../../core/results.js";
import type { Tally } from "../../../store/results/reports.js";
import type { Totals } from "./types.js";

export function amountOf(tallies: readonly Tally[], wanted: string): number {
  return tallies.reduce((sum, { type, amount }) => sum + (type === wanted ? amount : 0), 0);
}

export function totalsOf(tallies: readonly Tally[]): Totals {
  const counts = Object.fromEntries(METRICS.map((metric) => [metric, amountOf(tallies, metric)])) as MetricCounts;
  const hundredths = tallies.reduce((sum, { value }) => sum + Math.round(value * 100), 0);
  return { counts, value: hundredths / 100 };
}
