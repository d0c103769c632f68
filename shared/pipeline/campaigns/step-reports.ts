import { findJourneyReports, type JourneyReport } from "../../store/campaigns/reports.js";
import { readStepTallies } from "../../store/campaigns/steps.js";
import type { Dearly } from "../runtime/open.js";
import { catalogOf } from "./catalog.js";
import type { Campaign } from "./types.js";

/** Journeys that entered a step are waiting at it, have passed it, or failed or were stopped there. */
export type StepCounts = Record<"entered" | "waiting" | "passed" | "failed" | "stopped", number>;

export interface Conversions {
  converted: number;
  value: number;
}

export interface StepReport {
  type: string;
  summary: string;
  counts: StepCounts;
  /** `steps` are the numbers of those that lie directly in the arm. */
  arms?: ({ label: string; steps: number[]; entered: number } & Conversions)[];
}

export interface StepsReport {
  /** In the file's order, with those of each arm after their branch or split. */
  steps: StepReport[];
  exits: string[];
  goal: ({ summary: string } & Conversions) | null;
}

/** The journeys of earlier versions count towards the steps that are still the same. */
export async function reportSteps(dearly: Dearly, campaign: Campaign | undefined): Promise<StepsReport> {
  if (!campaign) return { steps: [], exits: [], goal: null };
  const totals = new Map<string, number>();
  const versions = new Map<number, Map<string, string>>();
  for (const { versionId, mark, kind, amount } of await readStepTallies(dearly.db, campaign.name)) {
    if (!versions.has(versionId))
      versions.set(versionId, lastingNames((await catalogOf(dearly).version(dearly.db, versionId)).campaign));
    const key = `${versions.get(versionId)?.get(mark)} ${kind}`;
    totals.set(key, (totals.get(key) ?? 0) + amount);
  }

  const names = lastingNames(campaign);
  const total = (mark: string | number, kind: string): number => totals.get(`${names.get(String(mark))} ${kind}`) ?? 0;
  const conversions = (mark: string): Conversions => ({
    converted: total(mark, "converted"),
    value: total(mark, "value") / 100,
  });
  const steps = campaign.steps.map(({ number, action, summary, arms }): StepReport => {
    const entered = total(number, "entered");
    const waiting = total(number, "waiting") + total(number, "calling");
    const failed = total(number, "failed");
    const stopped = total(number, "stopped") + total(number, "cancelled");
    const counts = { entered, waiting, passed: entered - waiting - failed - stopped, failed, stopped };
    const armReports = arms.map(({ label, steps: inner }, index) => {
      const mark = `${number}.${index}`;
      return { label, steps: inner, entered: total(mark, "entered"), ...conversions(mark) };
    });
    return { type: action.type, summary, counts, ...(arms.length > 0 && { arms: armReports }) };
  });
  const { exits, goal } = campaign;
  return {
    steps,
    exits: exits.map(({ summary }) => summary),
    goal: goal ? { summary: goal.summary, ...conversions("0") } : null,
  };
}

/** A name for each mark that outlasts edits elsewhere in the file. */
function lastingNames(campaign: Campaign | undefined): Map<string, string> {
  const names = new Map([["0", "campaign"]]);
  const seen = new Map<string, number>();
  for (const { number, summary, arms } of campaign?.steps ?? []) {
    seen.set(summary, (seen.get(summary) ?? 0) + 1);
    const name = `${summary} ${seen.get(summary)}`;
    names.set(String(number), name);
    arms.forEach(({ name: arm }, index) => names.set(`${number}.${index}`, `${name} ${arm}`));
  }
  return names;
}

export interface PathEntry {
  step: number;
  summary: string;
  /** When the journey came to the step. */
  at: Date;
  /** Such as the arm that it took, or "timed out". */
  outcome: string | null;
}

export type JourneyWithPath = Omit<JourneyReport, "visits" | "versionId"> & { path: PathEntry[] };

/** Newest first. Each path is in the words of the version that its journey began with. */
export async function listJourneys(
  dearly: Dearly,
  query: Parameters<typeof findJourneyReports>[1],
): Promise<JourneyWithPath[]> {
  const journeys: JourneyWithPath[] = [];
  for (const { visits, versionId, ...journey } of await findJourneyReports(dearly.db, query)) {
    const { campaign } = await catalogOf(dearly).version(dearly.db, versionId);
    const path = visits.map(({ step: number, at, arm, outcome }) => {
      const step = campaign?.steps[number - 1];
      const label = arm === undefined ? outcome : step?.arms[arm]?.label;
      return { step: number, summary: step?.summary ?? `Step ${number}`, at: new Date(at), outcome: label ?? null };
    });
    journeys.push({ ...journey, path });
  }
  return journeys;
}
