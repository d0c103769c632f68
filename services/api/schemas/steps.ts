import { z } from "zod";
import { countsOf, timeSchema } from "./common.js";

const conversions = {
  converted: z.int().describe("Journeys that met the campaign's goal"),
  value: z.number().describe("The sum of their goal's value"),
};

const armSchema = z.object({
  label: z.string(),
  steps: z.array(z.int()).describe("The numbers of the steps that lie directly in it"),
  entered: z.int(),
  ...conversions,
});

const stepSchema = z.object({
  type: z.string(),
  summary: z.string(),
  counts: countsOf(["entered", "waiting", "passed", "failed", "stopped"]).describe(
    "Journeys. The last four add up to the first",
  ),
  arms: z.array(armSchema).optional().describe("Of a branch or split"),
});

export const stepsFields = {
  steps: z.array(stepSchema).describe("In the file's order, with those of each arm after their branch or split"),
  exits: z.array(z.string()).describe("What ends a journey wherever it is"),
  goal: z.object({ summary: z.string(), ...conversions }).nullable(),
};

const pathEntrySchema = z.object({
  step: z.int(),
  summary: z.string(),
  at: timeSchema.describe("When the journey came to the step"),
  outcome: z.string().nullable().describe("Such as the arm that it took, or timed out"),
});

export const pathFields = {
  path: z.array(pathEntrySchema).describe("The steps that it has come to, in the version that it began with"),
  converted_at: timeSchema.nullable().describe("When it met the campaign's goal"),
};
