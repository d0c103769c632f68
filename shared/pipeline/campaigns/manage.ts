import { DearlyError } from "../../core/errors.js";
import type { Problem } from "../../core/problems.js";
import type { StatusCounts } from "../../core/vocabulary.js";
import type { JourneyState } from "../../store/campaigns/journeys.js";
import { isPaused } from "../../store/campaigns/pauses.js";
import { countCampaignDeliveries, countJourneys } from "../../store/campaigns/reports.js";
import {
  type CampaignSource,
  markPublished,
  markUnpublished,
  saveCampaignVersion,
} from "../../store/campaigns/versions.js";
import { resolveTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels } from "../runtime/routes.js";
import { catalogOf, findStanding, type Standing } from "./catalog.js";
import { sendProblem } from "./check.js";
import { listCampaignFiles } from "./folder.js";
import { checkedSource } from "./sources.js";
import { reportSteps, type StepsReport } from "./step-reports.js";
import { triggerProblems } from "./trigger-filters.js";
import { summarizeTrigger } from "./trigger-summary.js";
import type { Step } from "./types.js";
import { watchFromNow } from "./watches/registry.js";

export interface CampaignReport extends StepsReport {
  name: string;
  /** Whether triggers start journeys. */
  active: boolean;
  /** Whether its journeys and messages are held. */
  paused: boolean;
  trigger: { type: string; summary: string };
  /** Mistakes in its file, which leave its last good version running, and steps that cannot use their template. */
  problems: Problem[];
  journeys: Record<JourneyState, number>;
  counts: StatusCounts;
}

/** Those in the project's folder, and those that were published. */
export async function listCampaigns(dearly: Dearly): Promise<CampaignReport[]> {
  const reports: CampaignReport[] = [];
  for (const standing of await catalogOf(dearly).current(dearly.db)) reports.push(await reportOf(dearly, standing));
  return reports.sort((a, b) => a.name.localeCompare(b.name));
}

export async function getCampaign(dearly: Dearly, ref: string): Promise<CampaignReport> {
  return reportOf(dearly, await findStanding(dearly, ref));
}

/** Checks a campaign against its templates, and stores it for processes whose folder does not have it. */
export async function publishCampaign(dearly: Dearly, given: CampaignSource): Promise<{ changed: boolean }> {
  const campaign = await checkedSource(dearly, given);
  const changed = await markPublished(dearly.db, campaign.name, await saveCampaignVersion(dearly.db, campaign));
  await watchFromNow(dearly);
  return { changed };
}

/** Journeys that are under way go on to their end. */
export async function unpublishCampaign(dearly: Dearly, name: string): Promise<void> {
  await refuseIfInFolder(dearly, name);
  if (await markUnpublished(dearly.db, name)) return;
  const found = await findStanding(dearly, name);
  throw new DearlyError("not_found", `${name} is the id of the campaign ${found.name}. Give its name.`);
}

/** The folder's file would go on running, so a change to what is published would only seem to work. */
export async function refuseIfInFolder({ project }: Dearly, name: string): Promise<void> {
  const file = (await listCampaignFiles(project)).find((entry) => entry.name === name);
  if (file)
    throw new DearlyError("conflict", `The campaign ${name} is the file ${file.path}. Change or remove that first.`);
}

/** A campaign's name, also when only its journeys are left. */
export async function campaignNameOf(dearly: Dearly, ref: string): Promise<string> {
  const hasJourneys = Object.values(await countJourneys(dearly.db, ref)).some((count) => count > 0);
  return hasJourneys ? ref : (await findStanding(dearly, ref)).name;
}

/** Lighter than `checkSends`, since it runs at each read and compiled templates are cached. */
async function unusableTemplates(dearly: Dearly, steps: readonly Step[]): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const { action, place } of steps) {
    if (action.type !== "send") continue;
    try {
      chooseChannels((await resolveTemplate(dearly, action.template)).compiled, action.channels);
    } catch (error) {
      problems.push(sendProblem(error, place));
    }
  }
  return problems;
}

async function reportOf(dearly: Dearly, { name, campaign, problems }: Standing): Promise<CampaignReport> {
  const { db } = dearly;
  return {
    name,
    active: campaign?.active ?? false,
    paused: await isPaused(db, name),
    trigger: campaign
      ? { type: campaign.trigger.type, summary: summarizeTrigger(campaign.trigger) }
      : { type: "none", summary: "Nothing, until its file is fixed" },
    ...(await reportSteps(dearly, campaign)),
    problems: [
      ...problems,
      ...(campaign ? await triggerProblems(dearly, campaign) : []),
      ...(await unusableTemplates(dearly, campaign?.steps ?? [])),
    ],
    journeys: await countJourneys(db, name),
    counts: await countCampaignDeliveries(db, name),
  };
}
