import { z } from "zod";
import { branch } from "./branch.js";
import { digest } from "./digest.js";
import type { StepKind, StepSettings } from "./kind.js";
import { emit, updatePerson } from "./person.js";
import { send } from "./send.js";
import { set } from "./set.js";
import { split } from "./split.js";
import { stopUnless } from "./stop-unless.js";
import { condition, hasOneOf } from "./values.js";
import { waitFor } from "./wait-for.js";
import { wait, waitUntil } from "./wait.js";
import { webhook } from "./webhook.js";

export const MAX_STEPS = 200;

const KINDS = [send, wait, waitUntil, waitFor, digest, branch, split, stopUnless, set, webhook, updatePerson, emit];

const innerSteps: z.ZodType<StepSettings[]> = z.array(z.lazy(() => stepSchema));

const described = KINDS.map((kind) => {
  const shape = kind.keys(innerSteps);
  const [key = "", ...options] = Object.keys(shape);
  return { kind, shape, key, options };
});
const names = described.map(({ key }) => key);

export const stepSchema: z.ZodType<StepSettings> = z
  .strictObject({
    if: condition.optional().describe("The step is passed over unless this holds"),
    ...Object.fromEntries(described.flatMap(({ shape }) => Object.entries(z.object(shape).partial().shape))),
  })
  .refine(hasOneOf(names), `must have exactly one of ${names.join(", ")}. Start each step with a dash`)
  .superRefine((step: StepSettings, context) => {
    for (const { key, options } of described) {
      const message = `is only for ${key === "send" ? "a send" : key}`;
      for (const option of step[key] === undefined ? options : [])
        if (step[option] !== undefined) context.addIssue({ code: "custom", path: [option], message });
    }
  });

/** The kind of a step that has passed the schema, and the key that names it. */
export function kindOf(settings: StepSettings): { kind: StepKind; key: string } {
  const found = described.find(({ key }) => settings[key] !== undefined);
  if (!found) throw new Error("A step of no kind passed the schema");
  return found;
}
