import type { SimulationReport } from "../../../shared/pipeline/rehearsal/simulation/types.js";
import { counted, moment, number, shortened } from "../terminal/format.js";
import { bold, dim, indented, table, type Text } from "../terminal/text.js";
import { causeLines, rejectedRowLines } from "./causes.js";
import { countsText, statusText } from "./counts.js";

const MOST_MESSAGES = 20;

export function simulationLines(name: string, report: SimulationReport): Text[] {
  const { counts, deferred } = report;
  const steps = report.steps.flatMap(({ summary, entered, arms }, index) => [
    [dim(`Step ${index + 1}`), shortened(summary, 80), number(entered)],
    ...arms.map((arm) => ["", dim(`  ${shortened(arm.label, 78)}`), dim(number(arm.entered))]),
  ]);
  const messages = report.messages
    .slice(0, MOST_MESSAGES)
    .map((message) => [
      dim(moment(message.at)),
      shortened(message.to ?? "", 40),
      `${message.template} by ${message.channel}`,
      statusText(message.status),
      [shortened(message.subject ?? message.reason ?? "", 60), message.deferred && dim(" (after quiet hours)")],
    ]);
  const more = counts.ready + counts.failed + counts.skipped - messages.length;
  const hasOtherTrigger = report.events === 0 && report.journeys > 0;
  return [
    [bold(name), !hasOtherTrigger && ` over ${counted(report.events, "event")}`, ": ", countsText(counts)],
    [`${counted(report.journeys, "journey")}`, report.journeys > 0 && [": ", countsText(report.endings)]],
    deferred > 0 && `Quiet hours would hold back ${counted(deferred, "delivery", "deliveries")}.`,
    "",
    ...indented(table(steps)),
    ...(messages.length > 0 ? ["", ...indented(table(messages))] : []),
    more > 0 && dim(`  …and ${number(more)} more. --json lists the first thousand.`),
    ...causeLines([...report.groups, ...report.skips]),
    ...rejectedRowLines(report.rejectedRows),
    "",
    "Assumed",
    ...indented(report.assumptions.map(dim)),
  ];
}
