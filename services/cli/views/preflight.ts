import type { PreflightReport } from "../../../shared/pipeline/rehearsal/preflight-tally.js";
import { counted, number } from "../terminal/format.js";
import { bold, dim, indented, table, type Text } from "../terminal/text.js";
import { causeLines, rejectedRowLines } from "./causes.js";
import { countsText } from "./counts.js";
import { galleryLines } from "./gallery.js";
import { warningLines } from "./problems.js";

export function preflightLines(template: string, report: PreflightReport): Text[] {
  const { counts, fallbacks, smsSegments, feedRequests, warnings } = report;
  const fallbackRows = fallbacks.map(({ path, count }) => [path, counted(count, "delivery", "deliveries")]);
  return [
    [bold(template), ` for ${counted(report.recipients, "recipient")}: `, countsText(counts)],
    ...causeLines([...report.groups, ...report.skips]),
    ...rejectedRowLines(report.rejectedRows),
    ...(fallbacks.length > 0 ? ["", "Fallbacks that would be used", ...indented(table(fallbackRows).map(dim))] : []),
    ...galleryLines(report),
    (smsSegments > 0 || feedRequests !== undefined || warnings.length > 0) && "",
    smsSegments > 0 && `SMS segments in all: ${number(smsSegments)}`,
    feedRequests !== undefined && `Requests to feeds in all: ${number(feedRequests)}`,
    ...warningLines(warnings),
  ];
}
