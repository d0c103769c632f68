import { csvLine } from "../../../audience/write-csv.js";
import { METRICS } from "../../../core/results.js";
import type { Report, Totals } from "./types.js";

const COLUMNS = [
  "part",
  "name",
  ...METRICS,
  "value",
  "size",
  "rate",
  "rate_low",
  "rate_high",
  "lift",
  "lift_low",
  "lift_high",
];

type Row = Record<string, string | number | null | undefined>;

/** One table. `part` says whether a row is the total, the machines, an arm, a step, a link or a stretch of time. */
export function reportCsv(report: Report): string {
  const cellsOf = ({ counts, value }: Totals): Row => ({ ...counts, value });
  const rows: Row[] = [
    { part: "total", ...cellsOf(report) },
    { part: "machines", ...report.machines },
    ...report.arms.map(({ name, step, size, rate, interval, lift, ...totals }) => ({
      part: "arm",
      name: step === null ? name : `${name} (step ${step})`,
      ...cellsOf(totals),
      ...{ size, rate, rate_low: interval.low, rate_high: interval.high },
      ...{ lift: lift?.difference, lift_low: lift?.low, lift_high: lift?.high },
    })),
    ...report.steps.map(({ step, ...totals }) => ({ part: "step", name: step, ...cellsOf(totals) })),
    ...report.links.map(({ url, clicked }) => ({ part: "link", name: url, clicked })),
    ...report.timeline.map(({ at, ...totals }) => ({ part: "time", name: at.toISOString(), ...cellsOf(totals) })),
  ];
  const cell = (value: Row[string]): Row[string] => (typeof value === "number" ? Number(value.toFixed(6)) : value);
  return [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => cell(row[column])))].map(csvLine).join("");
}
