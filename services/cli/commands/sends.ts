import type { Command } from "commander";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getSend, listSends } from "../../../shared/pipeline/sends/sends.js";
import { presentSend } from "../../api/index.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, jsonOption, limitOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment, shortened } from "../terminal/format.js";
import { dim } from "../terminal/text.js";
import { countsText } from "../views/counts.js";
import { showSend } from "../views/send.js";

interface Flags extends ListFlags {
  template?: string;
  campaign?: string;
}

export function define(command: Command): void {
  command
    .argument("[send]", "Show this send, with why deliveries failed")
    .option("--template <name>", "Only sends of this template")
    .option("--campaign <name>", "Only sends of this campaign")
    .addOption(limitOption("sends"))
    .addOption(jsonOption())
    .addHelpText("after", examples("sends", "sends SEND"))
    .action((id: string | undefined, flags: Flags) =>
      withDearly(
        async (dearly) => (id === undefined ? list(dearly, flags) : showSend(dearly, await getSend(dearly, id), flags)),
        { urgent: true },
      ),
    );
}

function list(dearly: Dearly, flags: Flags): Promise<void> {
  return printList(flags, {
    fetch: (page) => listSends(dearly, { ...page, template: flags.template, campaign: flags.campaign }),
    heading: ["Send", "Made", "Template", "Audience", "State", "Deliveries"],
    row: ({ id, name, createdAt, template, where, audience, state, counts }) => [
      id,
      dim(moment(createdAt)),
      name ? `${template} (${shortened(name, 30)})` : template,
      shortened(where ?? audience, 30),
      state,
      countsText(counts),
    ],
    json: presentSend,
    whenEmpty: "There are no such sends.",
  });
}
