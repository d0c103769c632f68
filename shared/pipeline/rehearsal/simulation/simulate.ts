import { DearlyError } from "../../../core/errors.js";
import { storable } from "../../../core/json-file.js";
import { closestName } from "../../../core/suggest.js";
import { unifyNewlines } from "../../../core/text.js";
import { eventsNamed } from "../../../store/campaigns/listening.js";
import { findStanding, invalidCampaign } from "../../campaigns/catalog.js";
import { compileCampaign } from "../../campaigns/compile.js";
import { LONGEST_WAIT_MS } from "../../campaigns/steps/values.js";
import type { Campaign } from "../../campaigns/types.js";
import { noRejectedRows, warningsOf } from "../../people/audience.js";
import type { Dearly } from "../../runtime/open.js";
import { Pacer } from "../../runtime/pacer.js";
import type { RehearsalOptions } from "../rehearse.js";
import { GivenEvents } from "./events.js";
import { limitFeedRequests } from "./feeds.js";
import { Findings } from "./findings.js";
import { readHistories } from "./histories.js";
import { SimulatedSends } from "./sends.js";
import { startsOf } from "./starts.js";
import { type Simulation, Timeline } from "./timeline.js";
import type { SimulationReport, SimulationRequest } from "./types.js";

export interface SimulationOptions extends Pick<RehearsalOptions, "signal" | "onProgress"> {
  /** Whether it may make over 100 requests to the templates' feeds. */
  allowManyRequests?: boolean;
}

/**
 * Runs a campaign on a simulated clock, with the runner's own steps and the worker's own render. It stores and sends
 * nothing. People's journeys do not affect one another, so it takes one person at a time, in bounded memory.
 */
export async function simulate(
  dearly: Dearly,
  request: SimulationRequest,
  options: SimulationOptions = {},
): Promise<SimulationReport> {
  const { sinceMs } = request;
  if ((sinceMs === undefined) === (request.events === undefined))
    throw new DearlyError(
      "invalid_input",
      "Say what to simulate over: a time of stored events, or events of your own, and not both.",
    );
  if (sinceMs !== undefined && !(sinceMs >= 0 && sinceMs <= LONGEST_WAIT_MS))
    throw new DearlyError("invalid_input", "A simulation goes back ten years at most.");

  const campaign = await campaignOf(dearly, request.campaign);
  if (!request.events) return runOver(dearly, campaign, undefined, request, options);
  const given = new GivenEvents();
  try {
    await given.read(request.events, new Set(eventNamesOf(campaign)));
    return await runOver(dearly, campaign, given, request, options);
  } finally {
    given.close();
  }
}

async function runOver(
  dearly: Dearly,
  campaign: Campaign,
  given: GivenEvents | undefined,
  request: SimulationRequest,
  options: SimulationOptions,
): Promise<SimulationReport> {
  const { sinceMs, people } = request;
  const { trigger } = campaign;
  const names = eventNamesOf(campaign);
  const now = Date.now();
  const [fromMs, toMs] = given?.count ? [given.firstMs, given.lastMs] : [now - (sinceMs ?? 0), now];
  const starts = startsOf(dearly.project, trigger, { fromMs, toMs, data: storable(request.trigger) });
  const sends = await SimulatedSends.of(dearly, campaign);
  const findings = new Findings();
  const pacer = new Pacer();
  const simulation: Simulation = {
    dearly,
    campaign,
    sends,
    starts,
    findings,
    guardFeeds: options.allowManyRequests ? undefined : limitFeedRequests(dearly.project),
    breathe: () => (pacer.isDue ? pacer.pause().then(() => options.signal?.throwIfAborted()) : undefined),
  };
  for (const assumption of [starts.assumption, ...assumptionsOf(dearly, campaign)])
    if (assumption) findings.assumptions.add(assumption);

  const rejectedRows = noRejectedRows();
  let [events, done] = [0, 0];
  for await (const page of readHistories(dearly, {
    trigger,
    names,
    events: given ?? new Date(fromMs),
    people,
    rejectedRows,
  })) {
    options.signal?.throwIfAborted();
    const refusals = await sends.refusalsOf(page.map(({ person }) => person));
    for (const [index, history] of page.entries()) {
      events += history.events.length;
      await new Timeline(simulation, history, refusals[index] ?? new Map()).run();
    }
    options.onProgress?.((done += page.length));
  }

  const report = { ...findings.report(campaign), events: given?.count ?? events, rejectedRows };
  if (trigger.type === "event" && (given ? !given.names.has(trigger.name) : events === 0)) {
    const meant = given && closestName(trigger.name, [...given.names]);
    report.assumptions.unshift(
      `None of the events is ${trigger.name}, so nothing begins.${meant ? ` Some are ${meant}.` : ""}`,
    );
  }
  report.assumptions.push(...(people ? warningsOf(people) : []));
  return report;
}

/** A file with mistakes is refused, since its last good version is not what was asked about. */
async function campaignOf(dearly: Dearly, ref: SimulationRequest["campaign"]): Promise<Campaign> {
  const { name, campaign, problems } =
    typeof ref === "string"
      ? await findStanding(dearly, ref)
      : { name: ref.name, ...compileCampaign(dearly.project, { ...ref, source: unifyNewlines(ref.source) }) };
  if (!campaign || problems.length > 0) throw invalidCampaign(name, problems);
  return campaign;
}

function eventNamesOf({ trigger, listens }: Campaign): string[] {
  const prefix = eventsNamed("");
  const heard = listens.flatMap((change) => (change.startsWith(prefix) ? change.slice(prefix.length) : []));
  return trigger.type === "event" ? [trigger.name, ...heard] : heard;
}

function assumptionsOf({ project }: Dearly, { once, active }: Campaign): (string | false)[] {
  return [
    "Profiles, consent and templates are as they are now, and only the campaign's own steps change them.",
    "Providers accept every message at once, and no event comes after the last.",
    project.frequencyCaps.length > 0 && "Frequency caps count only this campaign's simulated messages.",
    once && "No one has been through the campaign before.",
    !active && "The campaign is active.",
  ];
}
