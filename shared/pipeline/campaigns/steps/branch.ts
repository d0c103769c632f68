import { z } from "zod";
import { stepKind } from "./kind.js";
import { condition } from "./values.js";

export const branch = stepKind({
  keys: (steps) => ({
    branch: z
      .array(z.strictObject({ if: condition.optional().describe("The last arm needs none"), steps }))
      .min(1, "must have an arm")
      .describe("The journey takes the first arm whose condition holds"),
  }),
  compile({ branch: written }, { fields, at }) {
    const arms = written.map(({ if: condition, steps }, index) => {
      const armAt = [...at, "branch", index];
      if (condition === undefined && index < written.length - 1) {
        const hint = "Give it an if, or move it to the end.";
        fields.refuse(armAt, "An arm with no condition takes everyone, so the arms after it would never run", hint);
      }
      const holds = condition === undefined ? undefined : fields.condition([...armAt, "if"], condition);
      const label = condition === undefined ? "otherwise" : `if ${condition}`;
      return { name: label, label, at: armAt, steps, condition, holds };
    });
    return {
      action: { type: "branch" },
      summary: "Branch",
      arms,
      take(journey) {
        for (const [index, { holds }] of arms.entries()) {
          if (!holds || journey.evaluate(holds)) return journey.takeArm(index);
          if (!journey.moving) return;
        }
        journey.next("no arm");
      },
    };
  },
});
