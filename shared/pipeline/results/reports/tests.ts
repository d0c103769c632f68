import { clearWinner, differenceOf, intervalOf, rateOf, type Sample } from "../../../core/proportions.js";
import type { Tally } from "../../../store/results/reports.js";
import type { StoredTest } from "../../../store/sends/tests.js";
import { totalsOf } from "./totals.js";
import type { ArmReport, Report, TestReport, Totals } from "./types.js";

export type Comparison = Pick<Report, "arms" | "tests">;
export type MeasuredArm = Sample & Totals & Pick<ArmReport, "name" | "holdout">;

export const NO_TESTS: Comparison = { arms: [], tests: [] };

export function reportArms(step: number | null, arms: readonly MeasuredArm[]): ArmReport[] {
  const holdout = arms.find((arm) => arm.holdout && arm.size > 0);
  return arms.map((arm) => ({
    ...arm,
    step,
    rate: rateOf(arm),
    interval: intervalOf(arm),
    lift:
      holdout && !arm.holdout
        ? { ...differenceOf(arm, holdout), relative: holdout.count > 0 ? rateOf(arm) / rateOf(holdout) - 1 : null }
        : null,
  }));
}

export function verdictOf(winner: string | null, by: TestReport["by"]): string {
  return winner === null ? `There is no clear winner by ${by}.` : `${winner} wins by ${by}.`;
}

/** Once a winner is picked, that stands, whatever comes in later. */
export function compareTemplates(test: StoredTest, tallies: readonly Tally[]): Comparison {
  const { templates, metric, pickedAt } = test;
  const arms = templates.map((template, place): MeasuredArm => {
    const totals = totalsOf(tallies.filter(({ arm }) => arm === place));
    const name = templates.indexOf(template) < place ? `${template} (${place + 1})` : template;
    return { name, size: totals.counts.sent, count: totals.counts[metric], holdout: false, ...totals };
  });
  const by = metric === "opened" ? "opens" : "clicks";
  const winner = arms[(pickedAt ? test.winner : clearWinner(arms)) ?? -1]?.name ?? null;
  const pickAt = pickedAt || test.isCancelled ? null : test.pickAt;
  const rest = pickedAt
    ? ` The rest get ${winner ?? templates[0]}.`
    : pickAt
      ? " That may change before the pick."
      : "";
  return {
    arms: reportArms(null, arms),
    tests: [{ step: null, by, winner, verdict: verdictOf(winner, by) + rest, pickAt, pickedAt }],
  };
}
