import { clearWinner } from "../../../core/proportions.js";
import type { Tally } from "../../../store/results/reports.js";
import { catalogOf } from "../../campaigns/catalog.js";
import { reportSteps } from "../../campaigns/step-reports.js";
import type { Dearly } from "../../runtime/open.js";
import { type Comparison, type MeasuredArm, reportArms, verdictOf } from "./tests.js";
import { totalsOf } from "./totals.js";

/** A campaign with a goal compares its arms' journeys by conversions. Any other compares their messages by clicks. */
export async function compareSplits(dearly: Dearly, name: string, tallies: readonly Tally[]): Promise<Comparison> {
  const campaign = (await catalogOf(dearly).current(dearly.db)).find((standing) => standing.name === name)?.campaign;
  const splits = campaign?.steps.filter(({ action }) => action.type === "split") ?? [];
  const comparison: Comparison = { arms: [], tests: [] };
  if (splits.length === 0) return comparison;
  const { steps, goal } = await reportSteps(dearly, campaign);
  const by = goal ? "conversions" : "clicks";
  // An edit renumbers steps, and what an earlier version sent under a number may belong to another arm.
  const current = tallies.filter(({ step, template }) => {
    const action = campaign?.steps[(step ?? 0) - 1]?.action;
    return action?.type === "send" && action.template === template;
  });

  for (const { number, arms } of splits) {
    const measured = arms.map(({ name: arm, first, size: length }, place): MeasuredArm => {
      const { counts } = totalsOf(
        current.filter(({ step }) => step !== null && step >= first && step < first + length),
      );
      const { entered = 0, converted = 0, value = 0 } = steps[number - 1]?.arms?.[place] ?? {};
      const sample = goal ? { size: entered, count: converted } : { size: counts.sent, count: counts.clicked };
      return { name: arm, holdout: length === 0, ...sample, counts: { ...counts, converted }, value };
    });
    // No one can click what was not sent.
    const rivals = measured.filter(({ holdout }) => goal || !holdout);
    const winner = rivals[clearWinner(rivals) ?? -1]?.name ?? null;
    comparison.arms.push(...reportArms(number, measured));
    comparison.tests.push({ step: number, by, winner, verdict: verdictOf(winner, by), pickAt: null, pickedAt: null });
  }
  return comparison;
}
