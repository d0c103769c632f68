import { type Command, Option } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { cancelCampaign, pauseCampaign, resumeCampaign } from "../../../shared/pipeline/campaigns/control.js";
import { type CampaignReport, getCampaign, listCampaigns } from "../../../shared/pipeline/campaigns/manage.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { DEARLY } from "../installation.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption, toCampaignName } from "../options.js";
import { withDearly } from "../session.js";
import { shortened } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { bold, dim, indented, red, table, type Text } from "../terminal/text.js";
import { stepRows } from "../views/campaign-steps.js";
import { countsText } from "../views/counts.js";
import { markedProblem } from "../views/problems.js";
import { stepLines } from "../views/steps.js";

const CONTROLS = { pause: pauseCampaign, resume: resumeCampaign, cancel: cancelCampaign };
type Control = keyof typeof CONTROLS;
type Flags = JsonFlag & Partial<Record<Control, true>>;

export function define(command: Command): void {
  command
    .argument("[campaign]", "Show this campaign, with its steps and its problems", toCampaignName)
    .addOption(new Option("--pause", "Pause its journeys and its unfinished sends").conflicts(["resume", "cancel"]))
    .addOption(new Option("--resume", "Resume them").conflicts("cancel"))
    .option("--cancel", "End them for good. Triggers still start new journeys")
    .addOption(jsonOption())
    .addHelpText("after", examples("campaigns", "campaigns welcome-series", "campaigns welcome-series --pause"))
    .action(run);
}

function run(name: string | undefined, flags: Flags): Promise<void> {
  const control = (Object.keys(CONTROLS) as Control[]).find((flag) => flags[flag]);
  if (name === undefined) {
    if (control) throw new DearlyError("invalid_input", `Say which campaign: ${DEARLY} campaigns NAME --${control}`);
    return withDearly((dearly) => list(dearly, flags));
  }
  return withDearly(
    async (dearly) => {
      if (control) await CONTROLS[control](dearly, name);
      await show(await getCampaign(dearly, name), flags);
    },
    { urgent: control === "pause" },
  );
}

const stateOf = ({ active, paused, problems }: CampaignReport): Text => [
  paused ? "paused" : active ? "active" : dim("inactive"),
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
  const { name, trigger, problems, journeys, counts } = campaign;
  const rows = [
    [dim("Trigger"), trigger.summary],
    ...stepRows(campaign),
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
