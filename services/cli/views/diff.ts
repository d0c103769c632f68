import type { Change } from "../../../shared/message/changes.js";
import type { DiffReport } from "../../../shared/pipeline/rehearsal/diff.js";
import type { DiffGroup } from "../../../shared/pipeline/rehearsal/diff-tally.js";
import { counted, number, shortened } from "../terminal/format.js";
import { bold, cyan, dim, green, indented, joined, MARKS, red, table, type Text } from "../terminal/text.js";
import { rejectedRowLines } from "./causes.js";
import { problemLines, warningLines } from "./problems.js";

export interface Compared {
  name: string;
  /** There was no old template. */
  isNew?: boolean;
  report: DiffReport;
}

interface Comparison {
  ref: string | undefined;
  isRecent: boolean;
  readStore: boolean;
  usedSamples?: boolean;
}

const MOST_GROUPS = 12;
const MOST_NAMED = 3;
const LONGEST_CHANGE = 160;

const HEADINGS: Record<DiffGroup["status"], [mark: Text, words: string]> = {
  newly_failing: [MARKS.failed, "newly failing"],
  newly_skipped: [MARKS.warning, "newly skipped"],
  newly_ready: [MARKS.ok, "newly ready"],
  changed: [cyan("~"), "changed"],
  still_failing: [MARKS.warning, "still failing"],
};

/** Data that a file of people seldom holds, and a sample does. */
const SHARED_DATA = /^(?:trigger|event|journey)\b/;

export function diffLines(report: DiffReport, how: Comparison & Omit<Compared, "report">): Text[] {
  const compared = { ...how, report };
  const { groups, stillFailing } = report;
  return [...templateLines(compared, [...groups, ...stillFailing], how), ...closingLines([compared], how)];
}

/** Old failures are only counted, unless they left nothing to compare. */
export function severalDiffLines(compared: readonly Compared[], unchanged: readonly string[], how: Comparison): Text[] {
  const broken = compared.filter(({ report }) => report.counts.newlyFailing > 0).map(({ name }) => name);
  const sections = compared.flatMap((one) => {
    const { groups, stillFailing, counts } = one.report;
    return [...templateLines(one, groups.length + counts.same > 0 ? groups : stillFailing, how), ""];
  });
  return [
    ...sections,
    unchanged.length > 0 && dim(`Not edited: ${unchanged.join(", ")}`),
    broken.length > 0
      ? [MARKS.failed, ` Deliveries newly fail in ${broken.join(", ")}`]
      : [MARKS.ok, " No delivery newly fails"],
    ...closingLines(compared, how),
  ];
}

function templateLines({ name, isNew, report }: Compared, all: DiffGroup[], { ref, isRecent }: Comparison): Text[] {
  const whom = isRecent
    ? counted(report.recipients, "recent delivery", "recent deliveries")
    : counted(report.recipients, "recipient");
  const against = isNew ? "is new" : `against ${ref ?? `version ${report.version}`}`;
  const groups = all.filter(({ status }) => !isNew || status !== "newly_ready");
  const unshown = groups.length - MOST_GROUPS;
  return [
    [bold(name), ` ${against}, for ${whom}: `, summaryOf(report)],
    ...groups.slice(0, MOST_GROUPS).flatMap((group) => ["", headingOf(group), ...indented(detailsOf(group))]),
    unshown > 0 && dim(`…and ${counted(unshown, "more group")}. --json lists them all.`),
  ];
}

/** What holds for the audience, and so for every template. */
function closingLines(compared: readonly Compared[], { isRecent, readStore, usedSamples }: Comparison): Text[] {
  const reports = compared.map(({ report }) => report);
  const warnings = new Set(reports.flatMap((report) => report.warnings));
  const lacking = compared.filter(({ report }) => !isRecent && lacksSharedData(report)).map(({ name }) => name);
  if (lacking.length > 0) {
    const fix = usedSamples
      ? "Put it in samples/default.json in the template's folder."
      : "Add --samples, or --data FILE.";
    warnings.add(`Every delivery of ${lacking.join(", ")} fails for want of trigger or event data. ${fix}`);
  }
  return [
    ...(reports[0] ? rejectedRowLines(reports[0].rejectedRows) : []),
    (warnings.size > 0 || !readStore) && "",
    ...warningLines(warnings),
    !readStore && dim("Only the file's data was used. No stored profiles or consent were read."),
  ];
}

function lacksSharedData({ counts, groups, stillFailing }: DiffReport): boolean {
  return (
    counts.same + counts.changed + counts.newlyReady === 0 &&
    [...groups, ...stillFailing].some(({ code, path }) => code === "missing_data" && SHARED_DATA.test(path ?? ""))
  );
}

function summaryOf({ counts, unsent }: DiffReport): Text {
  const part = (count: number, words: string, style: (text: Text) => Text): Text =>
    count > 0 && style(`${number(count)} ${words}`);
  const parts = [
    part(counts.same, "same", (text) => text),
    part(counts.changed, "changed", cyan),
    part(counts.newlyFailing, "newly failing", red),
    part(counts.newlyReady, "newly ready", green),
    part(unsent.failed, "still failing", dim),
    part(unsent.skipped, "skipped", dim),
  ];
  return parts.some(Boolean) ? joined(parts, dim(" · ")) : "no deliveries";
}

function headingOf({ status, count, channel, code, path }: DiffGroup): Text {
  const [mark, words] = HEADINGS[status];
  const cause = code && [status === "newly_ready" ? ", was " : ", ", code, path && ` at ${path}`];
  return [mark, " ", bold(`${number(count)} × ${channel} ${words}`), cause];
}

function detailsOf({ status, problem, changes, examples, count }: DiffGroup): Text[] {
  const named = examples
    .slice(0, MOST_NAMED)
    .map(({ line, to, deliveryId }) =>
      joined([to, deliveryId ? `(delivery ${deliveryId})` : line !== null && `(line ${line})`], " "),
    );
  const more = count - named.length;
  return [
    // The problem that an edit fixed lies in the old files.
    ...(problem && status !== "newly_ready" ? problemLines(problem) : []),
    ...table(changes.map(changeRow)),
    dim([joined(named, ", "), more > 0 && ` and ${number(more)} more`]),
  ];
}

/** Marked as git marks words, so that it reads without colour too. */
function changeRow({ field, kind, removed, added, lead, trail }: Change): Text[] {
  const text = [
    lead && dim(lead),
    removed && red(`[-${shortened(removed, LONGEST_CHANGE)}-]`),
    added && green(`{+${shortened(added, LONGEST_CHANGE)}+}`),
    trail && dim(trail),
  ];
  return [dim(kind === "words" ? field : `${field} ${kind}`), joined(text, " ")];
}
