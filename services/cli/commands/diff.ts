import { isDeepStrictEqual } from "node:util";
import { type Command, Option } from "commander";
import { parseFilter } from "../../../shared/audience/filter.js";
import type { Project } from "../../../shared/config/project.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import type { Channel } from "../../../shared/core/vocabulary.js";
import { readTemplateSource } from "../../../shared/message/source.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { diff, type DiffRequest } from "../../../shared/pipeline/rehearsal/diff.js";
import { findVersion } from "../../../shared/pipeline/render/template-versions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { presentDiff } from "../../api/index.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { failIf } from "../exit-status.js";
import { readTemplatesAt } from "../git.js";
import { manyRequests, type ManyRequestsFlag, manyRequestsOption } from "../many-requests.js";
import { channelOption, examples, type JsonFlag, jsonOption, toCount, toTemplateNames } from "../options.js";
import { currentProject, templatesAsked } from "../project.js";
import { withDearly } from "../session.js";
import { Progress } from "../terminal/progress.js";
import { printJson, stdout } from "../terminal/screen.js";
import { type Compared, diffLines, severalDiffLines } from "../views/diff.js";

interface Flags extends ReadingFlags, JsonFlag, ManyRequestsFlag {
  to?: string;
  where?: string;
  recent?: number;
  data?: string;
  samples?: true;
  against?: string;
  channel?: Channel[];
}

/** A template, and what to compare it with. */
interface Edit extends Pick<DiffRequest, "template" | "against"> {
  name: string;
  isUnchanged?: boolean;
}

/** Seven digits may be the start of a commit's id. */
const VERSION = /^\d{1,6}$/;

export function define(command: Command): void {
  command
    .description(
      "Render templates as they were and as they are, for the same people, and show whose message changes or newly fails. " +
        "With --to and a git ref it needs no database.",
    )
    .argument("[templates...]", "Names of folders in templates/. Default: all of them", toTemplateNames)
    .option("--to <file>", 'The audience: CSV, TSV, xlsx, JSON or JSON Lines, or "-" for standard input')
    .addOption(new Option("--where <filter>", 'Stored people that match, or "all"').conflicts("to"))
    .addOption(
      new Option("--recent <count>", "The template's newest deliveries, each with its own data")
        .argParser(toCount)
        .conflicts(["to", "where"]),
    )
    .option("--data <file>", "JSON that the template reads as trigger")
    .addOption(
      new Option("--samples", "Take trigger, event and journey data from each template's first sample").conflicts(
        "recent",
      ),
    )
    .option("--against <version>", "A stored version's number, or a git ref. Default: the newest stored version")
    .addOption(channelOption())
    .addOption(manyRequestsOption())
    .addOption(jsonOption());
  addReadingOptions(command)
    .addHelpText(
      "after",
      examples(
        "diff welcome --to people.csv --against main",
        "diff --to people.csv --samples --against main",
        "diff order-receipt --recent 500",
      ),
    )
    .action(run);
}

async function run(asked: string[], flags: Flags): Promise<void> {
  const { to, where, recent, samples } = flags;
  if (to === undefined && where === undefined && recent === undefined) {
    throw new DearlyError("invalid_input", "Say whom to compare for: --to FILE, --where FILTER or --recent COUNT.");
  }
  const ref = flags.against !== undefined && !VERSION.test(flags.against) ? flags.against : undefined;
  const version = flags.against === undefined || ref !== undefined ? undefined : Number(flags.against);
  const isSeveral = asked.length !== 1;
  if (isSeveral && (version !== undefined || flags.channel))
    throw new DearlyError(
      "invalid_input",
      `With ${flags.channel ? "--channel" : "a version's number"}, name one template.`,
    );

  const needsStore = ref === undefined || to === undefined;
  const project = await currentProject({ secretsOptional: !needsStore });
  const names = await templatesAsked(project, asked);
  const trigger = flags.data === undefined ? undefined : await readJsonObject(flags.data);

  const committed = ref === undefined ? undefined : await editsSinceCommit(project, names, ref);

  async function compare(dearly: Dearly | undefined, audience: AudienceRef | undefined): Promise<void> {
    const edits = committed ?? (isSeveral && dearly ? await editsSinceStored(dearly, names) : asked.map(withVersion));
    const compared: Compared[] = [];
    for (const { name, template, against, isUnchanged } of edits) {
      if (isSeveral && isUnchanged) continue;
      const request = { template, against, audience, recent, trigger, samples, channels: flags.channel };
      const progress = new Progress(`Comparing ${name}`);
      const options = { ...manyRequests(flags), onProgress: (recipients: number) => progress.update(recipients) };
      compared.push({ name, isNew: against === null, report: await diff(dearly ?? project, request, options) });
    }
    failIf(compared.some(({ report }) => report.counts.newlyFailing > 0));

    if (flags.json)
      return void (await printJson(
        ...compared.map(({ name, report }) => ({ ...(isSeveral && { template: name }), ...presentDiff(report) })),
      ));
    const how = { ref, isRecent: !audience, readStore: needsStore, usedSamples: samples === true };
    const unchanged = edits.filter(({ isUnchanged }) => isUnchanged).map(({ name }) => name);
    stdout.lines(
      isSeveral
        ? severalDiffLines(compared, unchanged, how)
        : compared.flatMap(({ report, ...one }) => diffLines(report, { ...one, ...how })),
    );
  }
  const withVersion = (name: string): Edit => ({ name, template: name, against: version });
  const compareFor = (audience: AudienceRef | undefined): Promise<void> =>
    needsStore ? withDearly((dearly) => compare(dearly, audience), { project }) : compare(undefined, audience);
  if (to !== undefined) return withAudience(project, to, flags, compareFor);
  return compareFor(where === undefined ? undefined : { filter: parseFilter(where) });
}

async function editsSinceCommit({ templatesDir }: Project, names: string[], ref: string): Promise<Edit[]> {
  const sources: TemplateSource[] = [];
  for (const name of names) sources.push(await readTemplateSource(templatesDir, name));
  const committed = await readTemplatesAt(templatesDir, names, ref);
  return sources.map((template) => {
    const against = committed.find(({ name }) => name === template.name) ?? null;
    return { name: template.name, template, against, isUnchanged: isDeepStrictEqual(template.files, against?.files) };
  });
}

async function editsSinceStored(dearly: Dearly, names: string[]): Promise<Edit[]> {
  const edits: Edit[] = [];
  for (const name of names) {
    const template = await readTemplateSource(dearly.project.templatesDir, name);
    const stored = await findVersion(dearly, name);
    const isUnchanged = isDeepStrictEqual(template.files, stored?.files);
    edits.push({ name, template, against: stored?.version ?? null, isUnchanged });
  }
  return edits;
}
