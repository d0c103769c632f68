import type { Command } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { explainCampaign, explainSend, type Why } from "../../../shared/pipeline/campaigns/why.js";
import type { Delivery } from "../../../shared/pipeline/sends/types.js";
import { presentWhy } from "../../api/index.js";
import { DEARLY } from "../installation.js";
import { examples, type JsonFlag, jsonOption, toCampaignName } from "../options.js";
import { withDearly } from "../session.js";
import { shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { bold, dim, indented, table, type Text } from "../terminal/text.js";
import { statusText } from "../views/counts.js";
import { testLines } from "../views/test-results.js";

interface Flags extends JsonFlag {
  campaign?: string;
}

export function define(command: Command): void {
  command
    .argument("<person>", "An id or an email address")
    .argument("[send]", "The send's id")
    .option("--campaign <name>", "Ask about this campaign, in place of a send", toCampaignName)
    .addOption(jsonOption())
    .addHelpText("after", examples("why ada@example.com SEND", "why ada@example.com --campaign welcome-series"))
    .action(run);
}

function run(person: string, send: string | undefined, { campaign, json }: Flags): Promise<void> {
  const asked = send ?? campaign;
  if (asked === undefined || (send !== undefined && campaign !== undefined))
    throw new DearlyError("invalid_input", `Give a send or --campaign, not both. ${DEARLY} sends lists the sends.`);
  return withDearly(async (dearly) => {
    const why = await (send === undefined ? explainCampaign : explainSend)(dearly, asked, person);
    if (json) await printJson(presentWhy(why));
    else stdout.lines(whyLines(person, why));
  });
}

function whyLines(person: string, { message, deliveries, tests }: Why): Text[] {
  const row = ({ id, template, channel, status, reason, problems }: Delivery): Text[] => [
    dim(`Delivery ${id}`),
    `${template} by ${channel}`,
    statusText(status),
    shortened(problems[0]?.message ?? reason ?? "", 100),
  ];
  return [[bold(person), ": ", message], ...indented(table(deliveries.map(row))), ...testLines(tests)];
}
