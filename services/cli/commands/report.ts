import { type Command, Option } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { reportCsv } from "../../../shared/pipeline/results/reports/csv.js";
import { getReport, type ReportOptions, type ReportScope } from "../../../shared/pipeline/results/reports/report.js";
import { presentReport } from "../../api/index.js";
import { examples, type JsonFlag, jsonOption, toCampaignName, toCount, toTemplateName } from "../options.js";
import { withDearly } from "../session.js";
import { printJson, stdout } from "../terminal/screen.js";
import { reportLines } from "../views/report.js";

interface Flags extends JsonFlag, ReportOptions {
  campaign?: string;
  step?: number;
  template?: string;
  csv?: true;
}

export function define(command: Command): void {
  command
    .argument("[send]", "The id of a send")
    .option("--campaign <name>", "Report on a campaign", toCampaignName)
    .option("--step <number>", "Only this step of the campaign", toCount)
    .option("--template <name>", "Report on all that a template has sent", toTemplateName)
    .addOption(new Option("--every <stretch>", "Show the results over time, in UTC").choices(["hour", "day"]))
    .addOption(new Option("--csv", "Print CSV, and nothing else, on standard output").conflicts("json"))
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("report SEND", "report --campaign welcome-series --every day", "report --template welcome --csv"),
    )
    .action((send: string | undefined, flags: Flags) => {
      const scope = scopeOf(send, flags);
      return withDearly(async (dearly) => {
        const report = await getReport(dearly, scope, flags);
        if (flags.json) await printJson(presentReport(report));
        else if (flags.csv) await new Promise((resolve) => process.stdout.write(reportCsv(report), resolve));
        else stdout.lines(reportLines(report, flags.every));
      });
    });
}

function scopeOf(send: string | undefined, { campaign, step, template }: Flags): ReportScope {
  if (step !== undefined && campaign === undefined)
    throw new DearlyError("invalid_input", "--step needs --campaign NAME.");
  const [scope, other] = [send && { send }, campaign && { campaign, step }, template && { template }].filter(Boolean);
  if (scope && !other) return scope;
  throw new DearlyError("invalid_input", "Name one thing to report on: a send, --campaign NAME or --template NAME.");
}
