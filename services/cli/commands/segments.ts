import { type Command, Option } from "commander";
import { type Filter, parseFilter } from "../../../shared/audience/filter.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { withdrawSegment } from "../../../shared/pipeline/campaigns/trigger-filters.js";
import { filterWarnings } from "../../../shared/pipeline/people/filter-warnings.js";
import { explainFilter } from "../../../shared/pipeline/people/segments/explain.js";
import { getSegment, listSegments } from "../../../shared/pipeline/people/segments/manage.js";
import { matchPeople } from "../../../shared/pipeline/people/segments/match.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { DEARLY } from "../installation.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { counted, number, shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { bold, dim, indented, MARKS, red, type Text } from "../terminal/text.js";
import { markedProblem } from "../views/problems.js";
import { testLines } from "../views/test-results.js";

interface Flags extends JsonFlag {
  where?: string;
  person?: string;
  delete?: true;
}

const toSegmentName = (written: string): string => written.replace(/^(\.[/\\])?segments[/\\]|\.ya?ml$/g, "");

export function define(command: Command): void {
  command
    .argument("[segment]", "Show this segment, with its filter and any warnings", toSegmentName)
    .option("--where <filter>", "Count the people of a filter that is not saved")
    .option("--person <id>", "Say which tests keep this person out. An id or an email address")
    .addOption(
      new Option("--delete", "Delete the segment and its file, unless a campaign or a segment uses it").conflicts([
        "where",
        "person",
      ]),
    )
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("segments", "segments vip --person ada@example.com", "segments --where 'did purchased'"),
    )
    .action(run);
}

function run(name: string | undefined, flags: Flags): Promise<void> {
  const { where, person } = flags;
  if (name !== undefined && where !== undefined)
    throw new DearlyError("invalid_input", "Give a segment or --where, not both.");
  if (flags.delete) {
    if (name === undefined)
      throw new DearlyError("invalid_input", `Say which segment: ${DEARLY} segments NAME --delete`);
    return withDearly((dearly) => remove(dearly, name, flags));
  }
  const filter = where === undefined ? undefined : parseFilter(where);
  if (person !== undefined) {
    const asked = name === undefined ? filter : { segment: name };
    if (!asked) throw new DearlyError("invalid_input", `Say which segment: ${DEARLY} segments NAME --person ID`);
    return withDearly((dearly) => explain(dearly, asked, person, flags));
  }
  if (filter) return withDearly((dearly) => count(dearly, filter, flags));
  return withDearly((dearly) => (name === undefined ? list(dearly, flags) : show(dearly, name, flags)));
}

function list(dearly: Dearly, flags: JsonFlag): Promise<void> {
  return printList(flags, {
    fetch: async () => ({ items: await listSegments(dearly), nextCursor: null }),
    heading: ["Segment", "People", "Description"],
    row: ({ name, count, description, where }) => [
      name,
      count === null ? red("has problems") : number(count),
      count === null ? dim(`See them with: ${DEARLY} segments ${name}`) : shortened(description ?? where ?? "", 60),
    ],
    json: (segment) => segment,
    whenEmpty: "There are no segments. Each is a YAML file in segments/.",
  });
}

const warningLines = (warnings: readonly string[]): Text[] => warnings.map((warning) => [MARKS.warning, " ", warning]);

async function show(dearly: Dearly, name: string, { json }: JsonFlag): Promise<void> {
  const segment = await getSegment(dearly, name);
  if (json) return void (await printJson(segment));
  const { count, description, where, problems, warnings } = segment;
  stdout.lines([
    ["Segment ", bold(name), " has ", count === null ? red("problems") : counted(count, "person", "people")],
    ...indented([description && dim(description), ...(where?.split("\n") ?? [])].filter(Boolean)),
    ...warningLines(warnings),
    ...problems.flatMap((problem) => ["", ...markedProblem(problem)]),
  ]);
}

async function remove(dearly: Dearly, name: string, { json }: JsonFlag): Promise<void> {
  await withdrawSegment(dearly, name, { file: true });
  if (json) await printJson({ name, deleted: true });
  else stdout.line("Deleted the segment ", bold(name));
}

async function count(dearly: Dearly, filter: Filter, { json }: JsonFlag): Promise<void> {
  const { count } = await matchPeople(dearly, filter, 0);
  const warnings = await filterWarnings(dearly, { filter });
  if (json) return void (await printJson({ count, warnings }));
  stdout.lines([counted(count, "person matches", "people match"), ...warningLines(warnings)]);
}

async function explain(dearly: Dearly, filter: Filter, person: string, { json }: JsonFlag): Promise<void> {
  const explanation = await explainFilter(dearly, filter, person);
  if (json) return void (await printJson(explanation));
  const own = "segment" in filter ? filter.segment : null;
  const { matches, tests } = explanation;
  stdout.lines([
    [bold(person), matches ? " is in " : " is not in ", own === null ? "this audience" : bold(own)],
    ...testLines(tests, own),
  ]);
}
