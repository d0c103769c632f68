import type { Command } from "commander";
import { checkAlerts, listAlerts } from "../../../shared/pipeline/results/alerts/alerts.js";
import { alertJson } from "../../../shared/pipeline/results/alerts/messages.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { serverFault } from "../../../shared/pipeline/runtime/storage.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, jsonOption, limitOption, toCampaignName } from "../options.js";
import { withDearly } from "../session.js";
import { moment } from "../terminal/format.js";
import { stderr } from "../terminal/screen.js";
import { dim, green, MARKS, red } from "../terminal/text.js";

interface Flags extends ListFlags {
  all?: true;
  campaign?: string;
}

export function define(command: Command): void {
  command
    .description("Run the checks now, and list the alerts that are open.")
    .option("--all", "Also those that were resolved")
    .option("--campaign <name>", "Only this campaign's", toCampaignName)
    .addOption(limitOption("alerts"))
    .addOption(jsonOption())
    .addHelpText("after", examples("alerts", "alerts --all --campaign welcome-series"))
    .action((flags: Flags) => withDearly((dearly) => list(dearly, flags)));
}

async function list(dearly: Dearly, flags: Flags): Promise<void> {
  // A database that takes no writes can still say what was open.
  await checkAlerts(dearly).catch((error: unknown) => {
    const fault = serverFault(error);
    if (!fault) throw error;
    stderr.line(MARKS.warning, ` The checks could not run. ${fault.message}`);
  });
  await printList(flags, {
    fetch: (page) => listAlerts(dearly, { ...page, state: flags.all ? undefined : "open", campaign: flags.campaign }),
    heading: ["Kind", "Began", "State", "What"],
    row: ({ kind, beganAt, resolvedAt, message }) => [
      kind,
      dim(moment(beganAt)),
      resolvedAt ? green("resolved") : red("open"),
      message,
    ],
    json: alertJson,
    whenEmpty: flags.all ? "There have been no alerts." : "No alert is open.",
  });
}
