import type { Reason } from "../../../shared/core/vocabulary.js";
import type { RejectedRows } from "../../../shared/pipeline/people/audience.js";
import type { CauseExample, CauseGroup } from "../../../shared/pipeline/sends/types.js";
import { counted, number } from "../terminal/format.js";
import { bold, dim, indented, joined, MARKS, type Text } from "../terminal/text.js";
import { problemLines, type SourceReader } from "./problems.js";

const MOST_GROUPS = 12;
const MOST_ROWS = 10;

/** For causes that have no place in a template to point at. */
const MEANINGS: Partial<Record<string, string>> = {
  unsubscribed: "they unsubscribed",
  suppressed: "the address is on the suppression list",
  no_address: "they have no address, phone or device for that channel",
  frequency_cap: "they have had enough messages for now",
  expired: "it was too late",
  cancelled: "the send was cancelled",
  connection_lost: "the connection broke during the hand-off, so it may have arrived",
  worker_lost: "the worker died during the hand-off, so it may have arrived",
} satisfies Partial<Record<Reason, string>>;

/** Each cause with its place, its fix and some of those whom it hit. Skips take one line each. */
export function causeLines(groups: readonly CauseGroup[], read?: SourceReader): Text[] {
  const faults = groups.filter((group) => group.status !== "skipped");
  const skips = groups.filter((group) => group.status === "skipped");
  const unshown = faults.length - MOST_GROUPS;
  return [
    ...faults.slice(0, MOST_GROUPS).flatMap((group) => ["", headingOf(group), ...indented(detailsOf(group, read))]),
    unshown > 0 && dim(`…and ${counted(unshown, "more cause")}. --json lists them all.`),
    skips.length > 0 && "",
    ...skips.map(headingOf),
  ];
}

function headingOf({ status, code, path, count, problem }: CauseGroup): Text {
  const meaning = code === "by_template" ? problem?.message : MEANINGS[code];
  const mark = status === "uncertain" ? MARKS.warning : MARKS[status];
  const cause = [number(count), " × ", code, path && ` at ${path}`];
  return [mark, " ", status === "skipped" ? cause : bold(cause), meaning && dim(`: ${meaning}`)];
}

function detailsOf({ problem, examples, count }: CauseGroup, read?: SourceReader): Text[] {
  const more = count - examples.length;
  return [
    ...(problem ? problemLines(problem, read) : []),
    ...examples.map((example) => dim(exampleOf(example))),
    ...(more > 0 ? [dim(`…and ${number(more)} more`)] : []),
  ];
}

function exampleOf({ line, channel, to }: CauseExample): Text {
  return joined([line !== null && `line ${line}`, channel, to], " · ");
}

/** Rows of a file that reach no one, by line. */
export function rejectedRowLines({ duplicates, bad, rows }: RejectedRows): Text[] {
  if (duplicates + bad === 0) return [];
  const kinds = [bad > 0 && counted(bad, "bad row"), duplicates > 0 && counted(duplicates, "duplicate")];
  const badFirst = rows.toSorted((a, b) => Number(b.kind === "bad_row") - Number(a.kind === "bad_row"));
  const shown = badFirst.slice(0, MOST_ROWS).sort((a, b) => a.line - b.line);
  const more = duplicates + bad - shown.length;
  return [
    "",
    [bad > 0 ? MARKS.failed : MARKS.warning, " ", bold([joined(kinds, " and "), " left out"])],
    ...indented(shown.map(({ line, message }) => [dim(`line ${line}  `), message])),
    more > 0 && dim(`  …and ${number(more)} more. --json lists the first thousand.`),
  ];
}
