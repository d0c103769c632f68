import { type Command, Option } from "commander";
import type { Audience } from "../../../shared/audience/types.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import { retrySend } from "../../../shared/pipeline/sends/retry.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { DETACH_HELP, follow, type FollowFlags } from "../follow.js";
import { examples, jsonOption, toCampaignName } from "../options.js";
import { currentProject } from "../project.js";
import { runCampaignRetry } from "../retry-campaign.js";
import { withDearly } from "../session.js";
import { counted } from "../terminal/format.js";
import { stderr } from "../terminal/screen.js";
import { noteOutbox } from "../views/send.js";

interface Flags extends ReadingFlags, FollowFlags {
  campaign?: string;
  cause?: string;
  since?: string;
  to?: string;
  data?: string;
  delivery?: string;
  uncertain?: true;
  latest?: true;
}

export function define(command: Command): void {
  command
    .description("Send the failed deliveries of a send or a campaign again. What was sent is never touched.")
    .argument("[send]", "The send's id")
    .addOption(
      new Option("--campaign <name>", "A campaign, in place of a send")
        .argParser(toCampaignName)
        .conflicts(["to", "delivery"]),
    )
    .option("--cause <cause>", "With --campaign: only this reason (missing_data) or key (event.total)")
    .option("--since <time>", "With --campaign: only failures since a time, or in the last 2h")
    .option("--to <file>", "Fixed rows. The whole audience will do, since only those who failed are taken")
    .option("--data <file>", "JSON whose keys override the trigger data")
    .option("--latest", "Use the template as it is now, not as it was")
    .option("--uncertain", "Also resend uncertain deliveries, which may have arrived already")
    .option("--delivery <id>", "Only this delivery")
    .option("--detach", DETACH_HELP)
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("retry SEND --to fixed.csv", "retry SEND --latest", "retry --campaign orders --since 2h --latest"),
    )
    .action(run);
  addReadingOptions(command);
}

async function run(id: string | undefined, flags: Flags): Promise<void> {
  const project = await currentProject();
  const trigger = flags.data === undefined ? undefined : await readJsonObject(flags.data);
  const { uncertain, latest, delivery: deliveryId, detach } = flags;
  const options = { trigger, uncertain, latest, deliveryId, verify: !detach };
  const { campaign, cause, since } = flags;
  if (id === undefined && campaign !== undefined)
    return withDearly((dearly) => runCampaignRetry(dearly, campaign, { ...options, cause, since }, flags), { project });
  if (id === undefined || (campaign ?? cause ?? since) !== undefined)
    throw new DearlyError("invalid_input", "Give a send's id, or else --campaign NAME with any --cause and --since.");

  const retry = (audience?: Audience): Promise<void> =>
    withDearly(
      async (dearly) => {
        const { retried, ...send } = await retrySend(dearly, id, { ...options, audience });
        stderr.line(retried > 0 ? `Retrying ${counted(retried, "delivery", "deliveries")}.` : "Nothing to retry.");
        if (retried > 0) noteOutbox(dearly, send);
        await follow(dearly, send, flags);
      },
      { project },
    );
  await (flags.to === undefined ? retry() : withAudience(project, flags.to, flags, retry));
}
