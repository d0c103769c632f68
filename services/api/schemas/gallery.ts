import { z } from "zod";
import { ODDITY_KINDS } from "../../../shared/pipeline/rehearsal/oddities.js";
import { attributesSchema, channelSchema } from "./common.js";

const branchSchema = z.object({ file: z.string(), line: z.int(), text: z.string() }).meta({ id: "Branch" });

const exampleSchema = z
  .object({
    line: z.int().nullable(),
    channel: channelSchema,
    to: z.string().nullable(),
    attributes: attributesSchema.optional().describe("Pass it to /v1/preview for the whole message"),
    trigger: attributesSchema.optional().describe("The row's own trigger data"),
    summary: z.string().describe("The subject, or the start of the message"),
  })
  .meta({ id: "GalleryExample" });

const variationSchema = z
  .object({
    channel: channelSchema,
    count: z.int(),
    locale: z.string().nullable().describe("The translation. Null for the default text"),
    branches: z.array(branchSchema).describe("Those that set it apart from the others of its channel and locale"),
    fallbacks: z.array(z.string()),
    example: exampleSchema,
  })
  .meta({ id: "Variation" });

const odditySchema = z
  .object({
    kind: z.enum(ODDITY_KINDS),
    message: z.string(),
    count: z.int(),
    value: z.string(),
    path: z.string().nullable(),
    file: z.string().nullable(),
    line: z.int().nullable(),
    example: exampleSchema,
  })
  .meta({ id: "Oddity" });

/** Part of a preflight. */
export const gallerySchema = z.object({
  variations: z.array(variationSchema).describe("Ready deliveries, by their path through the template"),
  unlisted: z.int().describe("Ready deliveries in variations that were too many to list"),
  unreached: z.array(branchSchema).describe("Branches that no one's render entered"),
  oddities: z.array(odditySchema).describe("What can be sent, and is worth a second look"),
});

export type Gallery = z.infer<typeof gallerySchema>;
export type GalleryExample = z.infer<typeof exampleSchema>;
export type Variation = z.infer<typeof variationSchema>;
