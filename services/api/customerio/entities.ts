import { z } from "zod";
import { DearlyError } from "../../../shared/core/errors.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import type { Operation } from "../../../shared/pipeline/ingest/intake.js";
import { isYes } from "../../../shared/pipeline/people/attributes.js";
import type { Identifiers } from "../../../shared/pipeline/people/find.js";
import type { ObjectKey } from "../../../shared/pipeline/people/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { parseInput } from "../http/input.js";
import { attributesSchema, idSchema, nameSchema, orAbsent } from "../schemas/common.js";
import { secondsSchema, tokenSchema } from "../schemas/people.js";
import { objectIdentifiersSchema, objectNamed, personIdentifiersSchema, personNamed } from "./identifiers.js";
import { isRetry, RETRY_WINDOW_MS, type SentRequest } from "./retries.js";

// Customer.io's operations on people and objects, as Dearly's.

const attributes = attributesSchema.nullish().transform((given) => given ?? {});

export const platformSchema = z.enum(["ios", "android"]);
export const eventFields = { name: nameSchema, id: orAbsent(idSchema), timestamp: orAbsent(secondsSchema) };
export const mergeSchema = z.object({ primary: personIdentifiersSchema, secondary: personIdentifiersSchema });

const relationshipAction = z.enum(["add_relationships", "delete_relationships"]);
const objectLinks = z.array(z.object({ identifiers: objectIdentifiersSchema, relationship_attributes: attributes }));
const personLinks = z.array(z.object({ identifiers: personIdentifiersSchema, relationship_attributes: attributes }));
const linksInAttributesSchema = z.object({
  cio_relationships: z.object({ action: relationshipAction, relationships: objectLinks }).optional(),
});

const person = z.object({ type: z.literal("person"), identifiers: personIdentifiersSchema });
const personSchema = z.discriminatedUnion("action", [
  person.extend({ action: z.literal("identify"), attributes, cio_relationships: objectLinks.default([]) }),
  person.extend({ action: z.enum(["delete", "suppress", "unsuppress"]) }),
  person.extend({ action: z.enum(["event", "page", "screen"]), ...eventFields, attributes }),
  person.extend({
    action: z.literal("add_device"),
    device: z.object({ token: tokenSchema, platform: platformSchema }),
  }),
  person.extend({ action: z.literal("delete_device"), device: z.object({ token: tokenSchema }) }),
  person.extend({ action: relationshipAction, cio_relationships: objectLinks }),
  mergeSchema.extend({ type: z.literal("person"), action: z.literal("merge") }),
]);

const objectSchema = z.object({
  type: z.literal("object"),
  identifiers: objectIdentifiersSchema,
  action: z.enum(["identify", "delete", ...relationshipAction.options]),
  attributes,
  cio_relationships: personLinks.default([]),
});

const entitySchema = z.discriminatedUnion("type", [personSchema, objectSchema]);

export async function entityOperations(dearly: Dearly, item: unknown, request: SentRequest): Promise<Operation[]> {
  const entity = parseInput(entitySchema, item, "operation");
  if (entity.type === "object") return objectOperations(dearly, entity);
  if (entity.action === "merge") return [await merging(dearly, entity)];

  const person = await personNamed(dearly.db, entity.identifiers);
  switch (entity.action) {
    case "identify":
      return [
        ...identifying(dearly, person, entity.attributes),
        ...linking(dearly, person, "add_relationships", entity.cio_relationships),
      ];
    case "delete":
    case "suppress":
      return [{ action: "erase", person, block: entity.action === "suppress", by: request.caller }];
    case "unsuppress":
      return [{ action: "unblock", person, by: request.caller }];
    case "add_device":
      return [{ action: "record", person, devices: [entity.device] }];
    case "delete_device":
      return [{ action: "remove_device", person, token: entity.device.token }];
    case "add_relationships":
    case "delete_relationships":
      return linking(dearly, person, entity.action, entity.cio_relationships);
    case "event":
    case "page":
    case "screen":
      return [tracking(person, { ...entity, data: entity.attributes }, isRetry(request))];
  }
}

export function identifying(dearly: Dearly, person: Identifiers, given: Attributes): Operation[] {
  const { _update, _timestamp, cio_relationships, ...attributes } = given;
  if (Object.keys(attributes).some((key) => key.startsWith("cio_subscription_preferences"))) {
    // Kept as an attribute, it would look accepted while people who opted out still got mail.
    const fix = "Set topics through Dearly's own consent routes, which docs/reference/consent.md describes.";
    throw new DearlyError("invalid_input", `Dearly does not read cio_subscription_preferences. ${fix}`);
  }
  const links =
    cio_relationships === undefined ? undefined : parseInput(linksInAttributesSchema, given).cio_relationships;
  return [
    { action: "record", person, attributes, onlyIfKnown: isYes(_update), replacesId: true, mayResubscribe: true },
    ...(links ? linking(dearly, person, links.action, links.relationships) : []),
  ];
}

export function tracking(
  person: Identifiers,
  { name, id, data, timestamp }: { name: string; id?: string; data?: Attributes | null; timestamp?: number },
  isRepeat: boolean,
): Operation {
  const sameWithinMs = isRepeat && id === undefined ? RETRY_WINDOW_MS : undefined;
  return { action: "record", person, event: { name, id, data: data ?? {}, timestamp, sameWithinMs } };
}

export async function merging(
  { db }: Dearly,
  { primary, secondary }: z.output<typeof mergeSchema>,
): Promise<Operation> {
  return { action: "merge", primary: await personNamed(db, primary), secondary: await personNamed(db, secondary) };
}

function linking(
  { project }: Dearly,
  person: Identifiers,
  action: string,
  links: z.output<typeof objectLinks>,
): Operation[] {
  return links.map((link) =>
    linkOperation(action, person, objectNamed(project, link.identifiers), link.relationship_attributes),
  );
}

async function objectOperations({ db, project }: Dearly, entity: z.output<typeof objectSchema>): Promise<Operation[]> {
  const { action, attributes } = entity;
  const object = objectNamed(project, entity.identifiers);
  if (action === "delete") return [{ action: "delete_object", object }];
  const operations: Operation[] = action === "identify" ? [{ action: "save_object", object, attributes }] : [];
  for (const link of entity.cio_relationships) {
    operations.push(
      linkOperation(action, await personNamed(db, link.identifiers), object, link.relationship_attributes),
    );
  }
  return operations;
}

function linkOperation(action: string, person: Identifiers, object: ObjectKey, attributes: Attributes): Operation {
  return action === "delete_relationships"
    ? { action: "unrelate", person, object }
    : { action: "relate", person, object, attributes };
}
