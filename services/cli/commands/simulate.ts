import { existsSync } from "node:fs";
import { basename } from "node:path";
import { type Command, Option } from "commander";
import type { Audience } from "../../../shared/audience/types.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import { readTextFile } from "../../../shared/core/text.js";
import { simulate } from "../../../shared/pipeline/rehearsal/simulation/simulate.js";
import { presentSimulation } from "../../api/index.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { readEventsFile } from "../events-file.js";
import { failIf } from "../exit-status.js";
import { examples, type JsonFlag, jsonOption, toCampaignName, toMilliseconds } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { Progress } from "../terminal/progress.js";
import { printJson, stdout } from "../terminal/screen.js";
import { simulationLines } from "../views/simulation.js";

interface Flags extends ReadingFlags, JsonFlag {
  since?: number;
  events?: string;
  people?: string;
  data?: string;
  allowManyRequests?: true;
}

export function define(command: Command): void {
  command
    .description(
      "Run a campaign on a simulated clock, and show who would get what and when. Nothing is sent or stored.",
    )
    .argument("<campaign>", "A campaign's name, or the path of a YAML file that need not be in campaigns/")
    .addOption(
      new Option("--since <duration>", "Replay the stored events of this period, such as 30d").argParser(
        toMilliseconds,
      ),
    )
    .addOption(
      new Option("--events <file>", 'JSON Lines of events, each with a timestamp, or "-" for standard input').conflicts(
        "since",
      ),
    )
    .option("--people <file>", "A file of attributes that override the stored profiles")
    .option("--data <file>", "JSON that a broadcast's steps and templates read as trigger")
    .option("--allow-many-requests", "Let it make over 100 requests to the templates' feeds")
    .addOption(jsonOption());
  addReadingOptions(command)
    .addHelpText(
      "after",
      examples("simulate cart-reminder --since 30d", "simulate draft.yaml --events events.jsonl --people people.csv"),
    )
    .action(run);
}

async function run(written: string, flags: Flags): Promise<void> {
  if (flags.since === undefined && flags.events === undefined)
    throw new DearlyError("invalid_input", "Say what to simulate over: --since 30d, or --events FILE.");
  if (flags.events === "-" && flags.people === "-")
    throw new DearlyError("invalid_input", "Only one of --events and --people can be standard input.");
  const project = await currentProject();
  const name = basename(toCampaignName(written));
  const isFile = /\.ya?ml$/i.test(written) && (existsSync(written) || name !== toCampaignName(written));
  const campaign = isFile ? { name, path: written, source: await readTextFile(written) } : name;
  const trigger = flags.data === undefined ? undefined : await readJsonObject(flags.data);

  async function simulateFor(people?: Audience): Promise<void> {
    const events = flags.events === undefined ? undefined : readEventsFile(flags.events);
    const request = { campaign, sinceMs: flags.since, events, people, trigger };
    const progress = new Progress("Simulating");
    const options = { onProgress: (done: number) => progress.update(done), allowManyRequests: flags.allowManyRequests };
    const report = await withDearly((dearly) => simulate(dearly, request, options), { project });
    if (flags.json) await printJson(presentSimulation(report));
    else stdout.lines(simulationLines(name, report));
    failIf(report.counts.failed + report.endings.failed > 0);
  }
  return flags.people === undefined ? simulateFor() : withAudience(project, flags.people, flags, simulateFor);
}
