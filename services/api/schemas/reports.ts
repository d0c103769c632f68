import { z } from "zod";
import { durationSchema } from "../../../shared/core/duration.js";
import { MACHINE_REASONS, METRICS } from "../../../shared/core/results.js";
import { countsOf, nameSchema, timeSchema } from "./common.js";

const totals = {
  counts: countsOf(METRICS).meta({ id: "ResultCounts", description: "Of deliveries, not of hits" }),
  value: z.number().describe("The sum of the conversions' amounts"),
};
const interval = { low: z.number(), high: z.number() };

/** The part of a send's request that makes it a test. */
export const testFields = {
  versus: z.array(nameSchema).optional().describe("Other templates to compare with. Each person gets one"),
  test: z
    .strictObject({
      percent: z.number().optional().describe("The share to test. The rest wait, and get the winner"),
      pick_after: durationSchema.optional().describe('How long the rest wait. By default, "4h"'),
      by: z.enum(["clicks", "opens"]).optional().describe("By default, clicks"),
    })
    .optional(),
};

export const reportQuerySchema = z.strictObject({
  every: z
    .enum(["hour", "day"])
    .optional()
    .describe("The timeline's stretches. By default, hours for a send and else days"),
});
export const campaignReportQuerySchema = reportQuerySchema.extend({
  step: z.coerce.number().int().min(1).max(1_000_000).optional().describe("Only this step, counted from 1"),
});

export const reportSchema = z
  .object({
    ...totals,
    machines: countsOf(["opened", "clicked"]).describe("Deliveries that a machine opened or clicked"),
    machine_reasons: z.partialRecord(z.enum(MACHINE_REASONS), z.int()).describe("Machines' hits"),
    links: z.array(z.object({ url: z.string(), clicked: z.int() })).describe("The hundred most clicked"),
    example: z.string().nullable().describe("The id of a delivery in which the first of those was clicked"),
    timeline: z.array(z.object({ at: timeSchema, ...totals })),
    steps: z.array(z.object({ step: z.int().nullable(), ...totals })).describe("A campaign's"),
    arms: z.array(
      z.object({
        name: z.string(),
        step: z.int().nullable().describe("The campaign's split"),
        size: z.int().describe("Deliveries sent, or journeys that took the arm"),
        count: z.int().describe("How many of those did what the test is decided by"),
        rate: z.number(),
        interval: z.object(interval).describe("Of the rate, at 95%"),
        holdout: z.boolean(),
        lift: z
          .object({ difference: z.number(), ...interval, relative: z.number().nullable() })
          .nullable()
          .describe("Over the holdout"),
        ...totals,
      }),
    ),
    tests: z.array(
      z.object({
        step: z.int().nullable(),
        by: z.enum(["opens", "clicks", "conversions"]),
        winner: z.string().nullable(),
        verdict: z.string(),
        pick_at: timeSchema.nullable().describe("When those who wait are to get the winner"),
        picked_at: timeSchema.nullable(),
      }),
    ),
  })
  .meta({ id: "Report" });

export const sendResultsSchema = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    template: z.string(),
    audience: z.string(),
    where: z.string().nullable(),
    at: timeSchema,
    ...totals,
  })
  .meta({ id: "SendResults" });

export type SendResults = z.infer<typeof sendResultsSchema>;
export type Report = z.infer<typeof reportSchema>;
