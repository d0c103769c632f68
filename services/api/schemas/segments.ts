import { z } from "zod";
import { segmentNameSchema } from "../../../shared/pipeline/people/segments/manage.js";
import { nameSchema, problemSchema } from "./common.js";

export const segmentSchema = z
  .object({
    name: z.string(),
    count: z.int().nullable().describe("How many people are in it now. Null while it has problems"),
    description: z.string().nullable(),
    where: z.string().nullable().describe("Its filter, as written"),
    problems: z.array(problemSchema).describe("Mistakes in its file, or in how it uses other segments"),
  })
  .meta({ id: "Segment" });

export const segmentDetailSchema = segmentSchema
  .extend({ warnings: z.array(z.string()).describe("Where its filter probably misleads") })
  .meta({ id: "SegmentDetail" });

export const segmentParamsSchema = z.object({ name: segmentNameSchema });
export const memberParamsSchema = z.object({ name: nameSchema, person: z.string().min(1).describe("An id, an email address or a dearly_id") });

const testResultSchema = z.object({
  test: z.string(),
  passed: z.boolean(),
  decisive: z.boolean().describe("Whether it is one of the tests that kept them out"),
  found: z.unknown().describe("The attribute's value, or how many times they did it"),
  segment: z.string().nullable().describe("The saved segment whose file has the test"),
});

export const explanationSchema = z
  .object({ person: z.string().describe("Their dearly_id"), matches: z.boolean(), tests: z.array(testResultSchema) })
  .meta({ id: "Explanation" });

export type Segment = z.infer<typeof segmentSchema>;
export type SegmentDetail = z.infer<typeof segmentDetailSchema>;
export type Explanation = z.infer<typeof explanationSchema>;
