import { z } from "zod";
import { filterSchema } from "../../../shared/audience/filter.js";
import { attributesSchema, idSchema, nameSchema, orAbsent, rejectedRowsSchema, timeSchema } from "./common.js";
import { personSchema } from "./people.js";

export const readOptionsSchema = z.strictObject({
  map: z.record(z.string(), z.string()).optional().describe("Attribute keys by column heading"),
  default_country: z.string().length(2).optional().describe("For phone numbers that have no country code"),
  encoding: nameSchema.optional().describe("Unicode and Western European text need none"),
  sheet: nameSchema.optional().describe("The worksheet of an xlsx file"),
  date_order: z.enum(["day-first", "month-first"]).optional().describe("How to read 01/02/2027"),
  decimal: z.enum(["point", "comma"]).optional().describe("How to read 1.234 and 1,234"),
});
export const uploadRefSchema = readOptionsSchema.extend({ id: nameSchema }).meta({ id: "UploadRef" });

export const uploadQuerySchema = readOptionsSchema.omit({ map: true }).extend({
  email_column: nameSchema.optional().describe("The heading of the email addresses, when it is not a usual one"),
  filename: nameSchema.optional().describe("What lists and messages call the file"),
});

export const uploadSchema = z
  .object({
    id: z.string(),
    filename: z.string(),
    bytes: z.int(),
    expires_at: timeSchema,
    columns: z.array(z.object({ heading: z.string(), key: z.string() })),
    rows: z
      .array(z.object({ line: z.int(), attributes: attributesSchema, trigger: attributesSchema.optional() }))
      .describe("The first ten"),
    recipients: z.int(),
    rejected_rows: rejectedRowsSchema,
    warnings: z.array(z.string()).describe("What was assumed while reading"),
  })
  .meta({ id: "Upload" });

const recipientSchema = z
  .looseObject({
    id: orAbsent(idSchema),
    email: z.string().nullish(),
    phone: z.string().nullish(),
    attributes: attributesSchema.optional().describe("Laid over the stored profile, for this send only"),
    trigger: attributesSchema.optional().describe("Laid over the shared trigger data"),
  })
  .describe("Other keys count as attributes")
  .meta({ id: "Recipient" });

const addresseeSchema = z.union([z.string().describe("An email address or a phone number"), recipientSchema]);

/** A request gives one of these. */
export const audienceFields = {
  to: z.union([addresseeSchema, z.array(addresseeSchema).min(1)]).optional(),
  upload: uploadRefSchema.optional(),
  filter: filterSchema.optional(),
};

export const matchRequestSchema = z.strictObject({ filter: filterSchema });
export const matchSchema = z.object({ count: z.int(), examples: z.array(personSchema) });
export const importRequestSchema = z.strictObject({
  upload: uploadRefSchema,
  unsubscribed: z.boolean().optional().describe("Everyone in the file has left, and gets no marketing"),
});

export type { Filter } from "../../../shared/audience/filter.js";
export type AudienceFields = z.infer<z.ZodObject<typeof audienceFields>>;
export type ReadOptions = z.infer<typeof readOptionsSchema>;
export type UploadRef = z.infer<typeof uploadRefSchema>;
export type Upload = z.infer<typeof uploadSchema>;
export type Match = z.infer<typeof matchSchema>;
