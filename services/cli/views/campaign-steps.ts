import type {
  PathEntry,
  StepCounts,
  StepReport,
  StepsReport,
} from "../../../shared/pipeline/campaigns/step-reports.js";
import { number } from "../terminal/format.js";
import { dim, type Text } from "../terminal/text.js";

function tally(counts: Partial<StepCounts>): Text {
  const parts = Object.entries(counts).flatMap(([state, count]) => (count > 0 ? `${number(count)} ${state}` : []));
  return dim(`  ${parts.join(", ")}`);
}

/** Rows for a table: each step with its counts, with the steps of an arm set in below it. */
export function stepRows({ steps, exits, goal }: StepsReport): Text[][] {
  const converted = ({ converted: count, value }: { converted: number; value: number }): string =>
    `${number(count)} converted${value === 0 ? "" : `, worth ${number(value)}`}`;

  function rowsOf(step: number, indent: string): Text[][] {
    const { summary, counts, arms = [] } = steps[step - 1] as StepReport;
    return [
      [dim(`Step ${step}`), [indent, summary, counts.entered > 0 && tally(counts)]],
      ...arms.flatMap((arm) => [
        [
          "",
          [
            `${indent}  ${arm.label}`,
            arm.entered > 0 && [tally({ entered: arm.entered }), goal && dim(`, ${converted(arm)}`)],
          ],
        ],
        ...arm.steps.flatMap((inner) => rowsOf(inner, `${indent}    `)),
      ]),
    ];
  }

  const inArms = new Set(steps.flatMap(({ arms = [] }) => arms.flatMap((arm) => arm.steps)));
  return [
    ...steps.flatMap((_, index) => (inArms.has(index + 1) ? [] : rowsOf(index + 1, ""))),
    ...exits.map((exit) => [dim("Exit"), exit]),
    ...(goal ? [[dim("Goal"), [goal.summary, dim(`  ${converted(goal)}`)]]] : []),
  ];
}

/** As in "1 (timed out) > 2 (otherwise) > 4". */
export function pathText(path: readonly PathEntry[]): string {
  return path.map(({ step, outcome }) => (outcome === null ? String(step) : `${step} (${outcome})`)).join(" > ");
}
