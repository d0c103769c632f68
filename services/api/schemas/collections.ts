import { z } from "zod";
import { attributesSchema, nameSchema, pageQuerySchema, timeSchema } from "./common.js";

const key = nameSchema
  .optional()
  .describe("The column that names a row. By default id, sku or the first column, if its values are all different");

export const collectionSchema = z
  .object({
    name: z.string(),
    row_count: z.int(),
    columns: z.array(z.string()),
    key: z.string().nullable().describe("The column by which single rows are put and deleted"),
    file: z.string().nullable().describe("Its file in the project's folder"),
    updated_at: timeSchema.nullable().describe("When it was last stored"),
    error: z.string().nullable().describe("Why its file cannot be used. The last good rows stay in use"),
    warnings: z.array(z.string()).describe("What was assumed in reading its file"),
  })
  .meta({ id: "Collection" });

export const putCollectionRequestSchema = z.strictObject({ rows: z.array(attributesSchema), key });
export const collectionFileQuerySchema = z.strictObject({
  filename: nameSchema.optional().describe("Needed for YAML, and for `dearly pull` to write the same file"),
  key,
});
export const rowsQuerySchema = pageQuerySchema.extend({
  q: z.string().max(200).optional().describe("Only rows that have this text in some cell"),
});
export const rowParamsSchema = z.object({ name: nameSchema, key: nameSchema });

export type Collection = z.infer<typeof collectionSchema>;
