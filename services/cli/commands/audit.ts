import type { Command } from "commander";
import { snakeCased } from "../../../shared/core/snake-case.js";
import { listAuditLog } from "../../../shared/pipeline/access/audit-log.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, jsonOption, limitOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment } from "../terminal/format.js";
import { dim } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .option("--actor <name>", "Only this teammate's address, or this key's name")
    .option("--action <action>", "Only this operation, such as saveTemplate")
    .addOption(limitOption("entries"))
    .addOption(jsonOption())
    .addHelpText("after", examples("audit", "audit --actor sam@example.com --action createSend"))
    .action((flags: ListFlags & { actor?: string; action?: string }) =>
      withDearly((dearly) =>
        printList(flags, {
          fetch: (page) => listAuditLog(dearly, { ...page, actor: flags.actor, action: flags.action }),
          heading: ["When", "Who", "Action", "On"],
          row: ({ at, actor, action, target }) => [dim(moment(at)), actor, action, target],
          json: snakeCased,
          whenEmpty: "There are no such entries.",
        }),
      ),
    );
}
