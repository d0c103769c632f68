import { type Command, Option } from "commander";
import { snakeCased } from "../../../shared/core/snake-case.js";
import { requireAddress } from "../../../shared/pipeline/consent/addresses.js";
import { importSuppressions } from "../../../shared/pipeline/consent/import-suppressions.js";
import {
  listSuppressions,
  putSuppression,
  removeSuppression,
  SUPPRESSION_CAUSES,
  type SuppressionCause,
} from "../../../shared/pipeline/consent/records.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { failIf } from "../exit-status.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption, toCount } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { counted, moment, number, shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";
import { rejectedRowLines } from "../views/causes.js";
import { warningLines } from "../views/problems.js";

interface CauseFlag {
  cause: SuppressionCause;
}

const DETAIL_WIDTH = 70;
const ADDRESSES = "Email addresses or phone numbers";

const causeOption = (description: string): Option =>
  new Option("--cause <cause>", description).choices(SUPPRESSION_CAUSES);

export function define(command: Command): void {
  command.addHelpText("after", examples("suppressions --search example.com", "suppressions import bounces.csv"));
  command
    .command("list", { isDefault: true })
    .description("List the suppressed addresses")
    .option("--search <text>", "Only addresses that hold this")
    .addOption(causeOption("Only those with this cause"))
    .option("--limit <count>", "Only this many. Default: 50, or all with --json", toCount)
    .addOption(jsonOption())
    .addHelpText("after", examples("suppressions list --cause complaint"))
    .action(list);
  command
    .command("add")
    .description("Send no more to these addresses, or change their cause")
    .argument("<address...>", ADDRESSES)
    .addOption(causeOption("Why").default("manual"))
    .option("--detail <text>", "A note to keep with them")
    .addHelpText("after", examples('suppressions add ada@example.com --detail "Asked by phone"'))
    .action(add);
  command
    .command("remove")
    .description("Take addresses off the list. Their unsubscribes stay")
    .argument("<address...>", ADDRESSES)
    .addHelpText("after", examples("suppressions remove ada@example.com"))
    .action(remove);
  const importing = command
    .command("import")
    .description("Suppress every email address and phone number in a file")
    .argument("<file>", 'CSV, TSV, xlsx, JSON or JSON Lines, or "-" for standard input')
    .addOption(causeOption("For rows that have no cause of their own").default("manual"))
    .addOption(jsonOption())
    .addHelpText("after", examples("suppressions import bounces.csv --cause hard_bounce"))
    .action(importFile);
  addReadingOptions(importing);
}

function list({ search, ...flags }: ListFlags & Partial<CauseFlag> & { search?: string }): Promise<void> {
  return withDearly((dearly) =>
    printList(flags, {
      fetch: (page) => listSuppressions(dearly, { ...page, search, cause: flags.cause }),
      heading: ["Address", "Cause", "Since", "Detail"],
      row: (one) => [one.address, one.cause, dim(moment(one.createdAt)), shortened(one.detail ?? "", DETAIL_WIDTH)],
      json: snakeCased,
      whenEmpty: (search ?? flags.cause) ? "No suppressed address matches." : "No address is suppressed.",
    }),
  );
}

function add(written: string[], { cause, detail }: CauseFlag & { detail?: string }): Promise<void> {
  return withDearly(
    async (dearly) => {
      for (const address of written.map((text) => requireAddress(dearly.project, text))) {
        await putSuppression(dearly, { address, cause, detail });
        stdout.line(MARKS.ok, ` Suppressed ${address}`);
      }
    },
    { urgent: true },
  );
}

function remove(written: string[]): Promise<void> {
  return withDearly(async (dearly) => {
    for (const address of written.map((text) => requireAddress(dearly.project, text))) {
      if (await removeSuppression(dearly, address)) stdout.line(MARKS.ok, ` Removed ${address}`);
      else stdout.line(MARKS.skipped, ` ${address} was not on the list`);
    }
  });
}

async function importFile(file: string, flags: ReadingFlags & CauseFlag & JsonFlag): Promise<void> {
  const project = await currentProject();
  await withAudience(project, file, flags, async (audience) => {
    const result = await withDearly((dearly) => importSuppressions(dearly, audience, flags.cause), { project });
    failIf(result.rejectedRows.bad > 0);
    if (flags.json) return void (await printJson({ ...snakeCased(result), warnings: audience.warnings }));
    const already = result.listed > 0 && `; ${number(result.listed)} already on the list`;
    stdout.lines([
      [MARKS.ok, ` Suppressed ${counted(result.added, "address", "addresses")}`, already],
      ...warningLines(audience.warnings),
      ...rejectedRowLines(result.rejectedRows),
    ]);
  });
}
