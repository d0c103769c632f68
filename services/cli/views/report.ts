import { METRICS } from "../../../shared/core/results.js";
import type { ArmReport, Report, TestReport, Totals } from "../../../shared/pipeline/results/reports/types.js";
import { moment, number, shortened } from "../terminal/format.js";
import { bold, dim, indented, table, type Text } from "../terminal/text.js";

const LINKS_SHOWN = 10;

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
const signed = (share: number): string => `${share < 0 ? "" : "+"}${(share * 100).toFixed(1)}`;
const amount = (value: number): string => value.toLocaleString("en", { maximumFractionDigits: 2 });
const titled = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export function reportLines(report: Report, every: "hour" | "day" | undefined): Text[] {
  const { counts, value, machines, machineReasons, links } = report;
  const rows = METRICS.map((metric): Text[] => [
    titled(metric),
    bold(number(counts[metric])),
    metric !== "sent" && counts.sent > 0 && dim(percent(counts[metric] / counts.sent)),
  ]);
  const reasons = Object.entries(machineReasons).map(([reason, hits]) => `${reason} ${number(hits)}`);
  const stretches = report.timeline.map(({ at, ...totals }) => ({
    name: every === "day" ? moment(at).slice(0, 10) : moment(at),
    ...totals,
  }));
  const steps = report.steps.map(({ step, ...totals }) => ({ name: String(step ?? "?"), ...totals }));
  const linkRows = links.slice(0, LINKS_SHOWN).map(({ url, clicked }) => [number(clicked), shortened(url, 100)]);
  return [
    ...table(value === 0 ? rows : [...rows, ["Value", bold(amount(value))]]),
    ...(reasons.length > 0
      ? [
          "",
          `Machines, which are left out above, opened ${number(machines.opened)} and clicked ${number(machines.clicked)}.`,
          dim(`Their hits: ${reasons.join(", ")}`),
        ]
      : []),
    ...report.tests.flatMap((test) => testLines(test, report.arms)),
    ...totalsTable("Step", steps),
    ...(links.length > 0 ? ["", ...table(linkRows, ["Clicked", "Link"])] : []),
    links.length > LINKS_SHOWN && dim("For more links, add --csv or --json."),
    ...(every ? totalsTable(titled(every), stretches) : []),
  ];
}

function totalsTable(heading: string, rows: readonly (Totals & { name: string })[]): Text[] {
  if (rows.length === 0) return [];
  const cells = rows.map(({ name, counts, value }) => [
    name,
    ...METRICS.map((metric) => number(counts[metric])),
    amount(value),
  ]);
  return ["", ...table(cells, [heading, ...METRICS.map(titled), "Value"])];
}

function testLines({ step, by, verdict, pickAt }: TestReport, all: readonly ArmReport[]): Text[] {
  const arms = all.filter((arm) => arm.step === step);
  const rows = arms.map(({ name, size, count, rate, interval, lift }) => [
    name,
    number(size),
    number(count),
    percent(rate),
    `${percent(interval.low)} to ${percent(interval.high)}`,
    lift && `${signed(lift.difference)} points (${signed(lift.low)} to ${signed(lift.high)})`,
  ]);
  const heading = ["Arm", step === null ? "Sent" : "Journeys", titled(by), "Rate", "95% interval"];
  return [
    "",
    [step !== null && `Step ${step}: `, bold(verdict)],
    pickAt && dim(`The rest wait until ${moment(pickAt)}.`),
    ...indented(table(rows, arms.some(({ lift }) => lift) ? [...heading, "Lift over the holdout"] : heading)),
  ];
}
