import { z } from "zod";
import { audienceFields } from "./audiences.js";
import { channelSchema, nameSchema, problemSchema, rejectedRowsSchema } from "./common.js";
import { causeSchema, sendRequestSchema } from "./sends.js";
import { templateRefSchema } from "./templates.js";

export const diffRequestSchema = z.strictObject({
  template: templateRefSchema,
  against: z
    .union([z.int32().min(1), z.strictObject({ name: nameSchema, files: z.record(z.string(), z.string()) })], {
      error: "Give a version's number, or { name, files }",
    })
    .optional()
    .describe("The old template: a stored version's number, or its files. By default, the newest stored version"),
  ...audienceFields,
  recent: z.int().min(1).optional().describe("In place of an audience: this many of the template's newest deliveries"),
  send: nameSchema.optional().describe("With `recent`: only the deliveries that wait in this send"),
  allow_many_requests: sendRequestSchema.shape.allow_many_requests,
  trigger: sendRequestSchema.shape.trigger,
  channels: z.array(channelSchema).min(1).optional().describe("By default, every channel that either template has"),
});

const diffGroupSchema = z
  .object({
    status: z.enum(["changed", "newly_failing", "newly_ready", "newly_skipped", "still_failing"]),
    channel: channelSchema,
    count: z.int(),
    code: z.string().nullable().describe("Why they fail or are skipped. For newly_ready, why they were before"),
    path: z.string().nullable(),
    problem: problemSchema.nullable(),
    changes: z
      .array(
        z.object({
          field: z.string(),
          kind: z.enum(["words", "link", "layout"]),
          removed: z.string(),
          added: z.string(),
          lead: z.string().describe("The unchanged words before it"),
          trail: z.string().describe("The unchanged words after it"),
        }),
      )
      .describe("As the first example reads them"),
    examples: causeSchema.shape.examples,
  })
  .meta({ id: "DiffGroup" });

export const diffSchema = z
  .object({
    counts: z.object({ same: z.int(), changed: z.int(), newly_failing: z.int(), newly_ready: z.int() }),
    groups: z.array(diffGroupSchema).describe("New failures first"),
    unsent: z.object({ failed: z.int(), skipped: z.int() }).describe("Deliveries that neither template would send"),
    still_failing: z.array(diffGroupSchema),
    version: z.int().nullable().describe("The old template's stored version"),
    recipients: z.int(),
    rejected_rows: rejectedRowsSchema,
    warnings: z.array(z.string()),
  })
  .meta({ id: "Diff" });

export type Diff = z.infer<typeof diffSchema>;
