import type { Change } from "../../../shared/message/changes.js";
import type { DiffReport } from "../../../shared/pipeline/rehearsal/diff.js";
import type { DiffGroup } from "../../../shared/pipeline/rehearsal/diff-tally.js";
import { counted, number, shortened } from "../terminal/format.js";
import { bold, cyan, dim, green, indented, joined, MARKS, red, table, type Text } from "../terminal/text.js";
import { rejectedRowLines } from "./causes.js";
import { problemLines, warningLines } from "./problems.js";

interface Compared {
  name: string;
  ref: string | undefined;
  isRecent: boolean;
  readStore: boolean;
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

export function diffLines(report: DiffReport, { name, ref, isRecent, readStore }: Compared): Text[] {
  const { recipients, warnings } = report;
  const whom = isRecent
    ? counted(recipients, "recent delivery", "recent deliveries")
    : counted(recipients, "recipient");
  const groups = [...report.groups, ...report.stillFailing];
  const unshown = groups.length - MOST_GROUPS;
  return [
    [bold(name), ` against ${ref ?? `version ${report.version}`}, for ${whom}: `, summaryOf(report)],
    ...groups.slice(0, MOST_GROUPS).flatMap((group) => ["", headingOf(group), ...indented(detailsOf(group))]),
    unshown > 0 && dim(`…and ${counted(unshown, "more group")}. --json lists them all.`),
    ...rejectedRowLines(report.rejectedRows),
    (warnings.length > 0 || !readStore) && "",
    ...warningLines(warnings),
    !readStore && dim("Only the file's data was used. No stored profiles or consent were read."),
  ];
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
