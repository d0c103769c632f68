import {
  campaignCauses,
  type CampaignRetry,
  type CampaignRetryOptions,
  countRetried,
  retryCampaign,
} from "../../shared/pipeline/campaigns/retry.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { waitForSend } from "../../shared/pipeline/sends/wait.js";
import { failIf } from "./exit-status.js";
import { type FollowFlags, whileWorking } from "./follow.js";
import { counted, number } from "./terminal/format.js";
import { Progress } from "./terminal/progress.js";
import { printJson, stderr, stdout } from "./terminal/screen.js";
import { bold, dim, MARKS } from "./terminal/text.js";
import { countsText } from "./views/counts.js";

const MOST_CAUSES = 12;

/** Retries a campaign's failures, sees them through unless --detach is given, and reports on them. */
export async function runCampaignRetry(
  dearly: Dearly,
  name: string,
  options: CampaignRetryOptions,
  flags: FollowFlags,
): Promise<void> {
  const retry = await retryCampaign(dearly, name, options);
  const { campaign, retried } = retry;
  stderr.line(retried > 0 ? `Retrying ${counted(retried, "delivery", "deliveries")}.` : "Nothing to retry.");
  if (retried > 0 && !flags.detach) await workOn(dearly, retry);

  const counts = await countRetried(dearly, retry);
  failIf(counts.failed + counts.uncertain > 0);
  if (flags.json) return void (await printJson({ campaign, retried, counts }));
  const left = await campaignCauses(dearly, campaign);
  stdout.lines([
    retried > 0 && ["Campaign ", bold(campaign), ": ", countsText(counts)],
    counts.queued > 0 && dim("A worker sends what is queued, unless the campaign is paused or its data is missing."),
    ...(left.length > 0 ? ["", "Still failed"] : []),
    ...left
      .slice(0, MOST_CAUSES)
      .map(({ count, reason, path, template }) => [
        [MARKS.failed, ` ${number(count)} × ${reason}`, path && ` at ${path}`],
        dim(` in ${template}`),
      ]),
  ]);
}

function workOn(dearly: Dearly, { sends }: CampaignRetry): Promise<void> {
  const progress = new Progress("Sending");
  return whileWorking(dearly, async (signal) => {
    for (const [done, id] of sends.entries()) {
      if (signal.aborted) return;
      progress.update(done, sends.length);
      await waitForSend(dearly, id, { signal });
    }
  });
}
