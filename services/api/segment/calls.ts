import { z } from "zod";
import { normalizeEmail } from "../../../shared/core/addresses.js";
import { DearlyError } from "../../../shared/core/errors.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import type { Operation } from "../../../shared/pipeline/ingest/intake.js";
import type { Dropped, TrackingCall } from "../../../shared/pipeline/ingest/tracking-calls.js";
import { isAbsent } from "../../../shared/pipeline/people/attributes.js";
import type { Identifiers } from "../../../shared/pipeline/people/find.js";
import { parseInput } from "../http/input.js";
import { attributesSchema, idSchema, nameSchema } from "../schemas/common.js";
import { objectKeySchema } from "../schemas/people.js";
import { eventSeconds, instantSchema } from "./times.js";
import { attributesOf } from "./traits.js";

// Segment's calls, as Dearly's operations.

export const CALL_TYPES = ["identify", "track", "page", "screen", "group", "alias"] as const;

/** Clients write null or empty text for what they do not have. */
const maybe = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (isAbsent(value) ? undefined : value), schema.optional());
/** PHP writes an empty object as a list. */
const fields = z.preprocess(
  (value) => (value == null || (Array.isArray(value) && value.length === 0) ? {} : value),
  attributesSchema,
);

const common = z.object({
  userId: maybe(idSchema),
  messageId: idSchema.optional().catch(undefined),
  context: z.object({ traits: fields }).catch({ traits: {} }),
});
const event = common.extend({
  properties: fields,
  timestamp: maybe(instantSchema),
  originalTimestamp: instantSchema.optional().catch(undefined),
  sentAt: instantSchema.optional().catch(undefined),
});
const label = z.string().optional().catch(undefined);

const callSchema = z.discriminatedUnion("type", [
  common.extend({ type: z.literal("identify"), traits: fields }),
  event.extend({ type: z.literal("track"), event: nameSchema }),
  event.extend({ type: z.enum(["page", "screen"]), name: label, category: label }),
  common.extend({ type: z.literal("group"), groupId: idSchema, traits: fields }),
  common.extend({ type: z.literal("alias"), previousId: idSchema }),
]);
type Call = z.output<typeof callSchema>;

const groupTraitsSchema = z.object({ traits: z.object({ object_type: objectKeySchema.shape.type.default("group") }) });

const ANONYMOUS: Dropped = { reason: "anonymous", field: "", message: "It has neither a userId nor an email trait." };

/** Never throws for a bad call. `sentAt` is that of its batch. */
export function readCall(item: unknown, sentAt: number | undefined): TrackingCall {
  try {
    const call = parseInput(callSchema, item, "call");
    return { type: call.type, ...meaningOf(call, sentAt) };
  } catch (error) {
    if (!(error instanceof DearlyError)) throw error;
    const type = CALL_TYPES.find((known) => known === (item as { type?: unknown } | null)?.type) ?? "unknown";
    const [field = ""] = error.problems[0]?.path?.split(".") ?? [];
    return { type, operations: [], dropped: { reason: "invalid", field, message: error.message } };
  }
}

function meaningOf(call: Call, sentAt: number | undefined): Omit<TrackingCall, "type"> {
  // RudderStack's clients put an identify's traits in its context.
  const traits = call.type === "identify" ? { ...call.context.traits, ...call.traits } : call.context.traits;
  const email = typeof traits.email === "string" ? normalizeEmail(traits.email) : undefined;
  const person = call.userId ? { id: call.userId } : email ? { email } : undefined;
  if (call.type === "group") return { id: call.messageId, operations: grouping(call, person) };
  if (!person) return { operations: [], dropped: ANONYMOUS };

  switch (call.type) {
    case "identify":
      return { id: call.messageId, ...identifying(person, traits, email) };
    case "alias": {
      const merge: Operation = { action: "merge", primary: person, secondary: call.previousId };
      return { id: call.messageId, operations: [{ action: "record", person }, merge] };
    }
    default: {
      const named = call.type === "track" ? undefined : { name: call.name, category: call.category };
      const data = {
        ...call.properties,
        ...Object.fromEntries(Object.entries(named ?? {}).filter(([, text]) => text)),
      };
      const name = call.type === "track" ? call.event : call.type;
      const timestamp = eventSeconds({ ...call, sentAt: call.sentAt ?? sentAt });
      return { operations: [{ action: "record", person, event: { name, id: call.messageId, data, timestamp } }] };
    }
  }
}

/** A mistyped email must not cost the other traits, since the client will never hear of it. */
function identifying(
  person: Identifiers,
  traits: Attributes,
  email: string | undefined,
): Pick<TrackingCall, "operations" | "dropped"> {
  const attributes = attributesOf(traits);
  const operations: Operation[] = [{ action: "record", person, attributes }];
  if (email !== undefined || isAbsent(attributes.email)) return { operations };
  delete attributes.email;
  const message = "The email trait is not an email address. The other traits were stored.";
  return { operations, dropped: { reason: "invalid_email", field: "traits", message } };
}

function grouping(call: Extract<Call, { type: "group" }>, person: Identifiers | undefined): Operation[] {
  const object = { type: parseInput(groupTraitsSchema, call, "call").traits.object_type, id: call.groupId };
  const attributes = attributesOf(call.traits);
  delete attributes.object_type;
  const saving: Operation = { action: "save_object", object, attributes };
  return person ? [saving, { action: "relate", person, object, attributes: {} }] : [saving];
}
