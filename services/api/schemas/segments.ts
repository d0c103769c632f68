import { z } from "zod";
import { type Filter, filterSchema } from "../../../shared/audience/filter.js";
import { segmentNameSchema } from "../../../shared/pipeline/people/segments/manage.js";
import { attributesSchema, listOf, nameSchema, pageQuerySchema, problemSchema, timeSchema } from "./common.js";
import { deliverySchema } from "./deliveries.js";
import { personParamsSchema } from "./people.js";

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
  .extend({
    warnings: z.array(z.string()).describe("Where its filter probably misleads"),
    filter: (attributesSchema as z.ZodType as z.ZodType<Filter>).nullable().describe("Its filter as JSON"),
  })
  .meta({ id: "SegmentDetail" });

export const segmentParamsSchema = z.object({ name: segmentNameSchema });
export const memberParamsSchema = personParamsSchema.extend({ name: nameSchema });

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

const description = z.string().trim().max(1000).optional();
export const newSegmentSchema = z.strictObject({ name: segmentNameSchema, description, filter: filterSchema });
export const segmentEditSchema = z.strictObject({
  description,
  filter: filterSchema.optional(),
  base: z.string().optional().describe("Its `where` as you read it. If that has changed since, the answer is 409"),
});

export const segmentRemovalSchema = z.strictObject({
  file: z.stringbool().optional().describe("Also delete its file, if the server's segments folder has one"),
});

const names = z.array(z.string());
export const filterNamesSchema = z.object({ attributes: names, events: names, templates: names, segments: names });
export const valuesQuerySchema = z.strictObject({ field: nameSchema });
export const filterValuesSchema = listOf(
  z.object({ value: z.string(), count: z.int().describe("Among the newest 100,000 people") }),
);
export const filterWarningsSchema = z.object({ warnings: z.array(z.string()) });

export const sendSearchSchema = pageQuerySchema.extend({
  q: nameSchema.optional().describe("A send's id, or part of its name or of its template's"),
});
export const foundSendSchema = z
  .object({ id: z.string(), name: z.string().nullable(), template: z.string(), created_at: timeSchema })
  .meta({ id: "FoundSend" });

export const sendMemberParamsSchema = personParamsSchema.extend({ id: nameSchema });
export const reasonSchema = z
  .object({
    code: z.enum(["included", "filtered_out", "too_late", "not_in_audience", "not_triggered", "inactive"]),
    message: z.string(),
    deliveries: z.array(deliverySchema).describe("Theirs, each with its own status and reason"),
    tests: z.array(testResultSchema).describe("The filter's tests, tried on their data as it is now"),
  })
  .meta({ id: "Why" });

export type FoundSend = z.infer<typeof foundSendSchema>;
export type FilterNames = z.infer<typeof filterNamesSchema>;
export type FilterValues = z.infer<typeof filterValuesSchema>;
export type Why = z.infer<typeof reasonSchema>;
export type Segment = z.infer<typeof segmentSchema>;
export type SegmentDetail = z.infer<typeof segmentDetailSchema>;
export type Explanation = z.infer<typeof explanationSchema>;
