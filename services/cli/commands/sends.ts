import type { Command } from "commander";
import { queueStats } from "../../../shared/pipeline/results/queue-stats.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getSend, listSends } from "../../../shared/pipeline/sends/sends.js";
import { presentSend } from "../../api/index.js";
import { DEARLY } from "../installation.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, jsonOption, limitOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment, shortened } from "../terminal/format.js";
import { stderr } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";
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
      withDearly((dearly) => (id === undefined ? list(dearly, flags) : show(dearly, id, flags)), { urgent: true }),
    );
}

async function show(dearly: Dearly, id: string, flags: Flags): Promise<void> {
  const send = await getSend(dearly, id);
  await showSend(dearly, send, flags);
  if (!flags.json && send.state === "running" && (await queueStats(dearly)).workers === 0)
    stderr.line(MARKS.warning, ` No worker is running. Start one: ${DEARLY} worker`);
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
