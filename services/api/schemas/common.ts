import { z } from "zod";
import { CHANNELS, DELIVERY_STATUSES } from "../../../shared/core/vocabulary.js";

const MAX_PAGE_SIZE = 1000;
const MAX_ID_LENGTH = 255;

export const timeSchema = z.iso.datetime();
export const channelSchema = z.enum(CHANNELS);
export const statusSchema = z.enum(DELIVERY_STATUSES);
export const countsSchema = countsOf(DELIVERY_STATUSES).meta({ id: "DeliveryCounts" });
export const attributesSchema = z.record(z.string(), z.unknown());
export const nameSchema = z.string().trim().min(1).max(MAX_ID_LENGTH);

/** An application's own id. A number past 2^53 has already lost digits, so it must come as text. */
export const idSchema = z
  .union([nameSchema, z.int()], {
    error: `Give text of 1 to ${MAX_ID_LENGTH} characters, or a whole number below 2^53`,
  })
  .transform(String);

/** Many encoders break their output into lines. */
export const base64Schema = z
  .string()
  .overwrite((text) => text.replace(/\s+/g, ""))
  .check(z.base64());

/** Programs write null for what they do not have. */
export function orAbsent<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema> | undefined, z.input<Schema> | null>> {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

export const idParamsSchema = z.object({ id: nameSchema });
export const nameParamsSchema = z.object({ name: nameSchema });
export const noContentSchema = z.undefined().describe("Done");

export const pageQuerySchema = z.strictObject({
  cursor: z.string().max(200).optional().describe("`next_cursor` of the page before"),
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(50),
});

export function countsOf<Key extends string>(keys: readonly Key[]): z.ZodObject<Record<Key, z.ZodInt>> {
  return z.object(Object.fromEntries(keys.map((key) => [key, z.int()])) as Record<Key, z.ZodInt>);
}

export function listOf<Item extends z.ZodType>(item: Item): z.ZodObject<{ items: z.ZodArray<Item> }> {
  return z.object({ items: z.array(item) });
}

export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next_cursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), next_cursor: z.string().nullable() });
}

export const problemSchema = z
  .object({
    code: z.string(),
    message: z.string(),
    hint: z.string().optional(),
    path: z.string().optional().describe("The data path, or the place in the request"),
    channel: channelSchema.optional(),
    field: z.string().optional(),
    file: z.string().optional().describe("Relative to the project folder"),
    line: z.number().optional(),
    column: z.number().optional(),
    length: z.number().optional(),
  })
  .meta({ id: "Problem" });

export const problemDocumentSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe("The cause and the fix"),
    code: z.string().describe("For programs to match on"),
    problems: z.array(problemSchema).optional(),
  })
  .meta({ id: "ProblemDocument", description: "An RFC 9457 problem document" });

export const rejectedRowsSchema = z
  .object({
    duplicates: z.int(),
    bad: z.int(),
    rows: z.array(z.object({ kind: z.enum(["duplicate", "bad_row"]), line: z.int(), message: z.string() })),
  })
  .meta({ id: "RejectedRows", description: "Rows that reach no one. `rows` holds the first thousand" });

export type Problem = z.infer<typeof problemSchema>;
export type ProblemDocument = z.infer<typeof problemDocumentSchema>;
export type RejectedRows = z.infer<typeof rejectedRowsSchema>;
export interface List<Item> {
  items: Item[];
}
export interface Page<Item> extends List<Item> {
  next_cursor: string | null;
}
