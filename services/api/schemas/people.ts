import { z } from "zod";
import { DEVICE_PLATFORMS } from "../../../shared/core/vocabulary.js";
import {
  attributesSchema,
  idSchema,
  nameSchema,
  orAbsent,
  pageQuerySchema,
  rejectedRowsSchema,
  timeSchema,
} from "./common.js";

const LAST_SECOND_OF_9999 = 253_402_300_799;
const MAX_TOKEN_BYTES = 2048;

export const personNameSchema = z.string().trim().min(1).max(320).describe("An id, an email address or a dearly_id");
export const personParamsSchema = z.object({ person: personNameSchema });

const identifierFields = z.strictObject({
  id: orAbsent(idSchema).describe("Your application's id for the person"),
  email: orAbsent(z.string()),
});
const identifiersSchema = identifierFields
  .refine(({ id, email }) => id ?? email?.trim(), "must have an id or an email")
  .meta({ id: "Identifiers" });

const changesSchema = attributesSchema.describe("Merged key by key. Null or blank text removes a key");

export const tokenSchema = z
  .string()
  .trim()
  .min(1)
  .refine((token) => Buffer.byteLength(token) <= MAX_TOKEN_BYTES, `A token has at most ${MAX_TOKEN_BYTES} bytes`);

export const deviceRequestSchema = z
  .strictObject({
    platform: z.enum(DEVICE_PLATFORMS),
    token: tokenSchema.describe("For Web Push, the subscription's endpoint"),
    keys: z.strictObject({ p256dh: nameSchema, auth: nameSchema }).optional().describe("Web Push only"),
  })
  .refine((device) => device.platform !== "web" || device.keys, "A web device needs keys.p256dh and keys.auth")
  .refine(
    ({ platform, token }) => platform !== "web" || /^https?:$/.test(URL.parse(token)?.protocol ?? ""),
    "A web device's token is its subscription's endpoint, a URL",
  );

export const identifyRequestSchema = identifierFields.extend({
  attributes: orAbsent(changesSchema),
  devices: orAbsent(z.array(deviceRequestSchema).max(25)),
});
export const identifiedSchema = z.object({
  dearly_id: z.string().nullable().describe("Null when the person is blocked, and nothing was stored"),
  created: z.boolean(),
});

export const secondsSchema = z.number().min(0).max(LAST_SECOND_OF_9999, "Give seconds since 1970, not milliseconds");

export const eventRequestSchema = z.strictObject({
  person: identifiersSchema,
  name: nameSchema,
  id: orAbsent(idSchema).describe("A person's second event with this id is ignored"),
  data: orAbsent(attributesSchema),
  timestamp: orAbsent(
    z.union([secondsSchema, z.iso.datetime({ offset: true }).transform((time) => Date.parse(time) / 1000)], {
      error: "Give seconds since 1970, or an ISO 8601 time with its zone",
    }),
  ),
});
export const eventReceiptSchema = z.object({
  id: z.string().nullable().describe("Null when the person is blocked, and nothing was stored"),
  duplicate: z.boolean(),
});

export const objectKeySchema = z.strictObject({
  type: z.string().regex(/^[a-z][a-z0-9_]{0,62}$/, 'Use a singular word in lower case, such as "account"'),
  id: idSchema,
});
export const relationshipParamsSchema = objectKeySchema.extend(personParamsSchema.shape);
export const attributesRequestSchema = z.strictObject({ attributes: changesSchema.default({}) });

export const deviceParamsSchema = personParamsSchema.extend({ token: tokenSchema });

export const mergeRequestSchema = z.strictObject({
  primary: identifiersSchema.describe("Stays, and its attributes win"),
  secondary: identifiersSchema,
});

const block = z.stringbool().optional().describe("Also ignore later identifies, events and imports about this person");
export const eraseQuerySchema = z.strictObject({ block });

const person = identifiersSchema;
const object = objectKeySchema;
export const operationSchema = z
  .discriminatedUnion("action", [
    identifyRequestSchema.extend({ action: z.literal("identify") }),
    eventRequestSchema.extend({ action: z.literal("event") }),
    mergeRequestSchema.extend({ action: z.literal("merge") }),
    z.strictObject({ action: z.literal("erase"), person, block: z.boolean().optional() }),
    z.strictObject({ action: z.literal("unblock"), person }),
    z.strictObject({ action: z.literal("remove_device"), person, token: tokenSchema }),
    attributesRequestSchema.extend({ action: z.literal("save_object"), object }),
    z.strictObject({ action: z.literal("delete_object"), object }),
    attributesRequestSchema.extend({ action: z.literal("relate"), person, object }),
    z.strictObject({ action: z.literal("unrelate"), person, object }),
  ])
  .meta({ id: "Operation" });
/** Each is checked on its own, so that a bad one fails alone. */
const uncheckedOperation = z.unknown().meta({ allOf: [{ $ref: "#/components/schemas/OperationInput" }] });
export const batchRequestSchema = z.strictObject({
  operations: z.array(uncheckedOperation).describe("Applied in order"),
});
export const batchResultSchema = z.object({
  accepted: z.int(),
  errors: z.array(z.object({ index: z.int(), code: z.string(), message: z.string() })),
});

export const peopleQuerySchema = pageQuerySchema.extend({
  q: z.string().trim().max(320).optional().describe("How an id, email address, phone number or name begins"),
  filter: z.string().optional().describe("A filter, in words or as JSON"),
});

export const personSchema = z
  .object({
    dearly_id: z.string(),
    id: z.string().nullable(),
    email: z.string().nullable(),
    attributes: attributesSchema,
    created_at: timeSchema,
    updated_at: timeSchema,
  })
  .meta({ id: "Person" });

export const objectSchema = z
  .object({ type: z.string(), id: z.string(), attributes: attributesSchema, updated_at: timeSchema })
  .meta({ id: "StoredObject" });

const deviceSchema = z
  .object({
    platform: z.enum(DEVICE_PLATFORMS),
    token: z.string(),
    registered_at: timeSchema,
    retired_at: timeSchema.nullable(),
    retired_reason: z.string().nullable(),
  })
  .meta({ id: "Device" });

const relationshipSchema = z
  .object({ object: objectSchema, attributes: attributesSchema, created_at: timeSchema })
  .meta({ id: "Relationship" });

export const unsubscribeSchema = z
  .object({
    channel: z.string().describe('"*" is every channel'),
    topic: z.string().describe('"*" is every topic'),
    source: z.string(),
    created_at: timeSchema,
  })
  .meta({ id: "Unsubscribe" });

export const suppressionSchema = z
  .object({ address: z.string(), cause: z.string(), detail: z.string().nullable(), created_at: timeSchema })
  .meta({ id: "Suppression" });

export const personDetailSchema = personSchema
  .extend({
    devices: z.array(deviceSchema),
    relationships: z.array(relationshipSchema),
    consent: z.object({ unsubscribes: z.array(unsubscribeSchema), suppressions: z.array(suppressionSchema) }),
  })
  .meta({ id: "PersonDetail" });

export const eventSchema = z
  .object({ id: z.string(), name: z.string(), data: attributesSchema, timestamp: timeSchema })
  .meta({ id: "Event" });

export const exportSchema = z.object({
  person: personDetailSchema.nullable().describe("Null for an address that has deliveries and no profile"),
  events: z.array(eventSchema),
  deliveries: z.array(attributesSchema).describe("Each with the data that it was rendered from, and what became of it"),
  inbox: z.array(attributesSchema),
  journeys: z.array(attributesSchema),
  other_profiles: z.array(personDetailSchema).describe("Those that have the same email in another spelling"),
  merged: z.array(attributesSchema).describe("The ids and emails of those who were merged into them"),
  test_sends: z.array(attributesSchema).describe("Tests that showed their message to someone else"),
  uploads: z.array(attributesSchema).describe("The uploaded files that name them"),
  drafts: z.array(attributesSchema).describe("The drafts of sends that name them"),
  opt_ins: z.array(attributesSchema).describe("When their number answered START"),
  triggers: z.array(attributesSchema).describe("Where they stand with campaigns that a segment or a date triggers"),
  device_keys: z.array(attributesSchema),
});

export const importResultSchema = z.object({
  created: z.int(),
  updated: z.int(),
  rejected_rows: rejectedRowsSchema,
  warnings: z.array(z.string()).describe("What was assumed while reading, and which columns were read as consent"),
});

export type Person = z.infer<typeof personSchema>;
export type PersonDetail = z.infer<typeof personDetailSchema>;
export type PersonEvent = z.infer<typeof eventSchema>;
export type StoredObject = z.infer<typeof objectSchema>;
export type ImportResult = z.infer<typeof importResultSchema>;
