import { z } from "zod";
import { timeSchema } from "./common.js";

export const imageSchema = z
  .object({
    id: z.string().describe('A template shows it with {% image_url "ID" %}'),
    url: z.string().nullable().describe("Null while the project has no public URL"),
    filename: z.string(),
    type: z.string(),
    width: z.int(),
    height: z.int(),
    bytes: z.int(),
    created_at: timeSchema,
  })
  .meta({ id: "Image" });

export const imageQuerySchema = z.strictObject({ filename: z.string().max(1000).optional() });
export const imageParamsSchema = z.object({ id: z.string() });

export const brandSchema = z
  .object({
    from: z
      .union([z.string(), z.object({ name: z.string().optional(), address: z.string() })])
      .nullable()
      .describe("The commonest sender that reads no data"),
    layouts: z
      .array(z.object({ name: z.string(), dialect: z.string() }))
      .describe("The MJML layouts that take whole sections, most used first"),
    files: z.record(z.string(), z.string()).describe("The layouts and snippets, by path below templates/"),
  })
  .meta({ id: "Brand" });

export const fieldCoverageSchema = z
  .object({
    people: z.int().describe("How many people were looked at: the newest, up to 20,000"),
    partial: z.boolean().describe("Whether there are older people too"),
    items: z.array(z.object({ key: z.string(), missing: z.int() })).describe("Commonest first"),
  })
  .meta({ id: "FieldCoverage" });

export type Image = z.output<typeof imageSchema>;
export type Brand = z.output<typeof brandSchema>;
export type FieldCoverage = z.output<typeof fieldCoverageSchema>;

export const imageUsesSchema = z.object({
  templates: z.array(z.string()).describe("Those that show it now, or else one that showed it in an earlier version"),
  pages: z.boolean().describe("Whether it is the logo of the recipients' pages"),
});
export type ImageUses = z.infer<typeof imageUsesSchema>;
