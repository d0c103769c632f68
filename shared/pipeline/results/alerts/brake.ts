import { DAY } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import { groupBy } from "../../../core/lists.js";
import { isPaused } from "../../../store/campaigns/pauses.js";
import type { Alert, Condition } from "../../../store/results/alerts.js";
import { findSummaries } from "../../../store/sends/sends.js";
import { LEAST_SAMPLE, type OutcomeCount } from "../../../store/upkeep/outcomes.js";
import { pauseCampaign } from "../../campaigns/control.js";
import type { Dearly } from "../../runtime/open.js";
import { describeSend, pauseSend } from "../../sends/sends.js";
import type { Send } from "../../sends/types.js";
import { keyOf, type Known } from "./check.js";
import { after, riseIn } from "./rates.js";
import { counted, percent, shareOf } from "./wording.js";

type Target = Pick<Alert, "campaign" | "send">;

/** Fewer than `least` could be chance, whatever their share. */
const CAUSES = [
  { reason: "bounces", type: "bounced", noun: "bounce", least: 10 },
  { reason: "complaints", type: "complained", noun: "complaint", least: 3 },
] as const;

/** What a provider took, or refused as a dead address. */
export function handOffsIn(counts: readonly OutcomeCount[]): OutcomeCount[] {
  return counts.filter(({ type, reason }) => type === "sent" || (type === "bounced" && reason !== null));
}

/** Pauses each marketing send and campaign that is over a limit. Its alert stays open until someone resumes it. */
export async function applyBrake(dearly: Dearly, counts: readonly OutcomeCount[], known: Known): Promise<Condition[]> {
  const braked: Condition[] = [];
  const open = known.open.filter(({ kind }) => kind === "brake");
  for (const alert of open) if (await isStillPaused(dearly, alert)) braked.push(alert);

  const marketing = counts.filter(({ isMarketing, campaign, send }) => isMarketing && (campaign ?? send) !== null);
  for (const own of groupBy(marketing, ({ campaign, send }) => `${campaign} ${send}`).values()) {
    const { campaign, send, template } = own[0] as OutcomeCount;
    if (open.some((alert) => alert.campaign === campaign && alert.send === send)) continue;
    const condition = overLimit(dearly, { campaign, send, template: send && template }, own, known);
    if (condition && (await pause(dearly, { campaign, send }))) braked.push(condition);
  }
  return braked;
}

function overLimit(
  { project }: Dearly,
  target: Target & Pick<Alert, "template">,
  counts: readonly OutcomeCount[],
  { now, last }: Known,
): Condition | undefined {
  const about = { ...target, kind: "brake" } as const;
  // Whoever resumed it knew of all that came before.
  const resumedMs = Math.max(...CAUSES.map(({ reason }) => Number(last(keyOf({ ...about, reason }))?.resolvedAt ?? 0)));
  for (const { reason, type, noun, least } of CAUSES) {
    const share = project.brake?.[reason];
    if (share === undefined) continue;
    const series = { hits: counts.filter((count) => count.type === type), attempts: handOffsIn(counts) };
    const limit = { windowsMs: [DAY], least, leastAttempts: LEAST_SAMPLE, share };
    const rate = riseIn(after(series, new Date(resumedMs)), [limit], now);
    if (!rate) continue;
    const [what, resume] =
      target.campaign === null
        ? [`send ${target.send} of ${target.template}`, `resume ${target.send}`]
        : [`the campaign ${target.campaign}`, `campaigns ${target.campaign} --resume`];
    const message =
      `The brake paused ${what} after ${counted(rate.hits, noun)}: ${shareOf(rate)}, where the limit is ` +
      `${percent(share)}. Clean its audience, then run: dearly ${resume}`;
    return { ...about, reason, count: rate.hits, beganAt: rate.beganAt, message };
  }
  return undefined;
}

/** False where there is nothing left to hold back: it has finished, was cancelled, or is gone. */
async function pause(dearly: Dearly, { campaign, send }: Target): Promise<boolean> {
  try {
    if (campaign !== null) await pauseCampaign(dearly, campaign);
    return send === null || (await pauseSend(dearly, send)).state === "paused";
  } catch (error) {
    if (error instanceof DearlyError && (error.code === "not_found" || error.code === "conflict")) return false;
    throw error;
  }
}

async function isStillPaused(dearly: Dearly, { campaign, send }: Target): Promise<boolean> {
  return campaign === null ? (await stateOf(dearly, send)) === "paused" : isPaused(dearly.db, campaign);
}

/** Nothing once the send has been pruned. */
async function stateOf({ db }: Dearly, id: string | null): Promise<Send["state"] | undefined> {
  const [summary] = await findSummaries<never>(db, { id: id ?? "", limit: 1 });
  return summary && describeSend(summary).state;
}
