import { DearlyError } from "../../core/errors.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import {
  deleteRelationship,
  findRelationship,
  lockObject,
  type ObjectKey,
  saveRelationship,
  updateObject,
} from "../../store/people/objects.js";
import { onObjectChange, onRelationshipChange } from "../campaigns/triggers.js";
import { mergeAttributes } from "../people/attributes.js";
import type { Dearly } from "../runtime/open.js";

/** Creates an object or merges attributes into it. A call that changes nothing triggers nothing. */
export async function saveObject(
  dearly: Dearly,
  transaction: Queryable,
  key: ObjectKey,
  changes: Attributes,
): Promise<{ objectId: number; attributes: Attributes }> {
  if (key.type === "relationship") {
    throw new DearlyError("invalid_input", "trigger.relationship is taken, so an object type needs another name.");
  }
  const { objectId, attributes: before, created } = await lockObject(transaction, key);
  const after = mergeAttributes(before, changes);
  if (after !== before) await updateObject(transaction, objectId, after);
  if (created || after !== before) {
    const change = { objectId, type: key.type, externalId: key.id, before: created ? null : before, after };
    await onObjectChange(dearly, transaction, change);
  }
  return { objectId, attributes: after };
}

/** Relates a person to an object, which is created if it is new, or merges attributes into their relationship. */
export async function relate(
  dearly: Dearly,
  transaction: Queryable,
  { personId, object: key, attributes }: { personId: number; object: ObjectKey; attributes: Attributes },
): Promise<void> {
  // The object's lock also covers its relationships.
  const { objectId, attributes: object } = await saveObject(dearly, transaction, key, {});
  const before = await findRelationship(transaction, personId, objectId);
  const after = mergeAttributes(before ?? {}, attributes);
  if (after === before) return;
  await saveRelationship(transaction, personId, objectId, after);
  const change = { personId, objectId, type: key.type, externalId: key.id, object, before, after };
  await onRelationshipChange(dearly, transaction, change);
}

export async function unrelate(
  dearly: Dearly,
  transaction: Queryable,
  personId: number,
  key: ObjectKey,
): Promise<void> {
  const removed = await deleteRelationship(transaction, personId, key);
  if (!removed) return;
  const { objectId, object, attributes: before } = removed;
  const change = { personId, objectId, type: key.type, externalId: key.id, object, before, after: null };
  await onRelationshipChange(dearly, transaction, change);
}
