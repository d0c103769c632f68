import type { Command } from "commander";
import { type CampaignReport, getCampaign, listCampaigns } from "../../../shared/pipeline/campaigns/manage.js";
import type { Dearly } from "../../../shared/pipeline/open.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption, toCampaignName } from "../options.js";
import { withDearly } from "../session.js";
import { shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { bold, dim, indented, red, table, type Text } from "../terminal/text.js";
import { countsText } from "../views/counts.js";
import { markedProblem } from "../views/problems.js";
import { stepLines } from "../views/steps.js";

export function define(command: Command): void {
  command
    .argument("[campaign]", "Show this campaign, with its steps and its problems", toCampaignName)
    .addOption(jsonOption())
    .addHelpText("after", examples("campaigns", "campaigns welcome-series"))
    .action((name: string | undefined, flags: JsonFlag) =>
      withDearly(async (dearly) =>
        name === undefined ? list(dearly, flags) : show(await getCampaign(dearly, name), flags),
      ),
    );
}

const stateOf = ({ active, problems }: CampaignReport): Text => [
  active ? "active" : dim("inactive"),
  problems.length > 0 && red(", with problems"),
];

function list(dearly: Dearly, flags: JsonFlag): Promise<void> {
  return printList(flags, {
    fetch: async () => ({ items: await listCampaigns(dearly), nextCursor: null }),
    heading: ["Campaign", "State", "Trigger", "Journeys", "Deliveries"],
    row: (campaign) => [
      campaign.name,
      stateOf(campaign),
      shortened(campaign.trigger.summary, 40),
      countsText(campaign.journeys, "none"),
      countsText(campaign.counts, "none"),
    ],
    json: (campaign) => campaign,
    whenEmpty: "There are no campaigns. Each is a YAML file in campaigns/.",
  });
}

async function show(campaign: CampaignReport, { json }: JsonFlag): Promise<void> {
  if (json) return void (await printJson(campaign));
  const { name, trigger, steps, problems, journeys, counts } = campaign;
  const rows = [
    [dim("Trigger"), trigger.summary],
    ...steps.map(({ summary }, index) => [dim(`Step ${index + 1}`), summary]),
    [dim("Journeys"), countsText(journeys, "none")],
    [dim("Deliveries"), countsText(counts, "none")],
  ];
  stdout.lines([
    ["Campaign ", bold(name), " is ", stateOf(campaign)],
    ...indented(table(rows)),
    ...problems.flatMap((problem) => ["", ...markedProblem(problem)]),
    "",
    ...stepLines([
      journeys.failed > 0
        ? ["See who failed", `journeys ${name} --state failed`]
        : ["See its journeys", `journeys ${name}`],
      ["See its sends", `sends --campaign ${name}`],
    ]),
  ]);
}
