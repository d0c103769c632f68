import { z } from "zod";
import { MESSAGE_KINDS } from "../../../shared/core/vocabulary.js";
import { dialectNames } from "../../../shared/liquid/dialects/names.js";
import { attributesSchema, channelSchema, idSchema, nameSchema, problemSchema, timeSchema } from "./common.js";
import { personNameSchema } from "./people.js";

const filesSchema = z
  .record(z.string(), z.string())
  .describe('Text by path below templates/, such as "welcome/template.yaml" and "_layouts/base.mjml"');

export const versionNumberSchema = z.coerce.number<number | string>().pipe(z.int32().min(1));
const fields = attributesSchema.optional();

export const templateRefSchema = z
  .union(
    [
      nameSchema.describe("A template's name"),
      z.strictObject({ name: nameSchema, version: z.int32().min(1).optional() }),
      z.strictObject({ name: nameSchema, files: filesSchema }).describe("Files that are not saved"),
      z
        .strictObject({
          kind: z.enum(MESSAGE_KINDS).optional(),
          topic: nameSchema.optional(),
          email: z.looseObject({ html: z.string().optional(), text: z.string().optional() }).optional(),
          sms: fields,
          push: fields,
          webhook: fields,
          in_app: fields,
        })
        .describe("Content for this call only, shaped like template.yaml; email also takes `html` and `text`"),
    ],
    { error: "Give a template's name, { name, version }, { name, files }, or content such as { email: { ... } }" },
  )
  .meta({ id: "TemplateRef" });

export const templateSummarySchema = z
  .object({
    name: z.string(),
    title: z.string().optional().describe("What the studio calls it"),
    kind: z.enum(MESSAGE_KINDS).nullable().describe("Null when template.yaml is not valid"),
    channels: z.array(channelSchema),
    local: z.boolean().describe("Whether it is read from the project's folder"),
    version: z.int().nullable().describe("The newest stored version"),
    updated_at: timeSchema.nullable(),
  })
  .meta({ id: "TemplateSummary" });

export const templateSchema = templateSummarySchema
  .extend({ files: filesSchema, digest: z.string().describe("Changes whenever a file does") })
  .meta({ id: "Template" });

export const saveTemplateRequestSchema = z.strictObject({
  files: filesSchema,
  digest: z
    .string()
    .nullish()
    .describe("The digest that you read, or null for a new template. If it no longer holds, the answer is 409"),
});

export const versionParamsSchema = z.object({ name: nameSchema, version: versionNumberSchema });
export const versionSchema = z
  .object({ name: z.string(), version: z.int(), created_at: timeSchema })
  .meta({ id: "TemplateVersion" });
export const versionDetailSchema = versionSchema.extend({ files: filesSchema });

export const checkRequestSchema = z.strictObject({ template: templateRefSchema });
export const checkSchema = z.object({
  ok: z.boolean(),
  problems: z.array(problemSchema.extend({ severity: z.enum(["error", "warning"]) })),
  contract: z
    .object({
      required: z.array(z.string()),
      optional: z.array(z.string()),
      loaded: z.array(z.string()).optional().describe("Of collections and feeds"),
      schema: attributesSchema,
    })
    .nullable()
    .describe("The data paths that the template reads, and their JSON Schema. Null when it does not compile"),
});

export const previewRequestSchema = z.strictObject({
  template: templateRefSchema,
  channels: z.array(channelSchema).min(1).optional(),
  sample: nameSchema.optional().describe("One of the template's samples, by name"),
  context: attributesSchema.optional().describe("Shaped like a sample. Its roots replace the sample's"),
  person: personNameSchema.optional().describe("A stored person to be `customer`"),
  attributes: attributesSchema.optional().describe("An audience row, such as an example from a preflight"),
  delivery: nameSchema.optional().describe("Takes the person, row and data of this delivery, as a retry would"),
});

export const testSendRequestSchema = previewRequestSchema.extend({
  to: z
    .strictObject({ email: z.string().optional(), phone: z.string().optional(), id: idSchema.optional() })
    .describe("Who gets the previewed message. `id` names a stored person, for push and in-app messages"),
});

export const completionsQuerySchema = z.strictObject({ dialect: z.enum(dialectNames).default("dearly") });
export const completionsSchema = z.object({
  filters: z.array(z.string()),
  tags: z.array(z.string()),
  keys: z.array(z.string()).describe('Data paths seen in recent people, events and objects: "customer.plan"'),
  events: z.array(z.string()),
  object_types: z.array(z.string()),
});

export type TemplateRef = z.infer<typeof templateRefSchema>;
export type TemplateSummary = z.infer<typeof templateSummarySchema>;
export type Template = z.infer<typeof templateSchema>;
export type Version = z.infer<typeof versionSchema>;
export type VersionDetail = z.infer<typeof versionDetailSchema>;
export type Check = z.infer<typeof checkSchema>;
export type PreviewRequest = z.input<typeof previewRequestSchema>;
export type TestSendRequest = z.input<typeof testSendRequestSchema>;
export type Completions = z.infer<typeof completionsSchema>;
