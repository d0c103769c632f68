import { type Command, Option } from "commander";
import { parseFilter } from "../../../shared/audience/filter.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import type { Channel } from "../../../shared/core/vocabulary.js";
import { readTemplateSource } from "../../../shared/message/source.js";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { diff } from "../../../shared/pipeline/rehearsal/diff.js";
import { presentDiff } from "../../api/index.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { failIf } from "../exit-status.js";
import { readTemplateAt } from "../git.js";
import { manyRequests, type ManyRequestsFlag, manyRequestsOption } from "../many-requests.js";
import { channelOption, examples, type JsonFlag, jsonOption, toCount, toTemplateName } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { Progress } from "../terminal/progress.js";
import { printJson, stdout } from "../terminal/screen.js";
import { diffLines } from "../views/diff.js";

interface Flags extends ReadingFlags, JsonFlag, ManyRequestsFlag {
  to?: string;
  where?: string;
  recent?: number;
  data?: string;
  against?: string;
  channel?: Channel[];
}

/** Seven digits may be the start of a commit's id. */
const VERSION = /^\d{1,6}$/;

export function define(command: Command): void {
  command
    .description(
      "Render a template as it was and as it is, for the same people, and show whose message changes or newly fails. " +
        "With --to and a git ref it needs no database.",
    )
    .argument("<template>", "The name of a folder in templates/", toTemplateName)
    .option("--to <file>", 'The audience: CSV, TSV, xlsx, JSON or JSON Lines, or "-" for standard input')
    .addOption(new Option("--where <filter>", 'Stored people that match, or "all"').conflicts("to"))
    .addOption(
      new Option("--recent <count>", "The template's newest deliveries, each with its own data")
        .argParser(toCount)
        .conflicts(["to", "where"]),
    )
    .option("--data <file>", "JSON that the template reads as trigger")
    .option("--against <version>", "A stored version's number, or a git ref. Default: the newest stored version")
    .addOption(channelOption())
    .addOption(manyRequestsOption())
    .addOption(jsonOption());
  addReadingOptions(command)
    .addHelpText("after", examples("diff welcome --to people.csv --against main", "diff order-receipt --recent 500"))
    .action(run);
}

async function run(name: string, flags: Flags): Promise<void> {
  const { to, where, recent } = flags;
  if (to === undefined && where === undefined && recent === undefined) {
    throw new DearlyError("invalid_input", "Say whom to compare for: --to FILE, --where FILTER or --recent COUNT.");
  }
  const ref = flags.against !== undefined && !VERSION.test(flags.against) ? flags.against : undefined;
  const needsStore = ref === undefined || to === undefined;
  const project = await currentProject({ secretsOptional: !needsStore });
  const template = ref === undefined ? name : await readTemplateSource(project.templatesDir, name);
  const version = flags.against === undefined ? undefined : Number(flags.against);
  const against = ref === undefined ? version : await readTemplateAt(project.templatesDir, name, ref);
  const trigger = flags.data === undefined ? undefined : await readJsonObject(flags.data);

  async function compare(audience: AudienceRef | undefined): Promise<void> {
    const request = { template, against, audience, recent, trigger, channels: flags.channel };
    const progress = new Progress("Comparing");
    const options = { ...manyRequests(flags), onProgress: (recipients: number) => progress.update(recipients) };
    const report = await (needsStore
      ? withDearly((dearly) => diff(dearly, request, options), { project })
      : diff(project, request, options));
    if (flags.json) await printJson(presentDiff(report));
    else stdout.lines(diffLines(report, { name, ref, isRecent: !audience, readStore: needsStore }));
    failIf(report.counts.newlyFailing > 0);
  }
  if (to !== undefined) return withAudience(project, to, flags, compare);
  return compare(where === undefined ? undefined : { filter: parseFilter(where) });
}
