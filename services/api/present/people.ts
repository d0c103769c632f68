import { addressesOf, dearlyIdOf } from "../../../shared/pipeline/people/find.js";
import { spellingOf } from "../../../shared/pipeline/people/shared-addresses.js";
import { findSuppression } from "../../../shared/store/consent/suppressions.js";
import { listUnsubscribes } from "../../../shared/store/consent/unsubscribes.js";
import type { Queryable } from "../../../shared/store/database.js";
import { listDevices } from "../../../shared/store/people/devices.js";
import type { StoredEvent } from "../../../shared/store/people/events.js";
import { listRelationships, type StoredObject as ObjectRow } from "../../../shared/store/people/objects.js";
import type { StoredPerson } from "../../../shared/store/people/people.js";
import type { Person, PersonDetail, PersonEvent, StoredObject } from "../schemas/people.js";
import { timeOrNull } from "./page.js";

export function presentPerson(person: StoredPerson): Person {
  return {
    dearly_id: dearlyIdOf(person.id),
    id: person.externalId,
    email: spellingOf(person) ?? person.email,
    attributes: person.attributes,
    created_at: person.createdAt.toISOString(),
    updated_at: person.updatedAt.toISOString(),
  };
}

export function presentEvent({ id, name, data, occurredAt }: StoredEvent): PersonEvent {
  return { id, name, data, timestamp: occurredAt.toISOString() };
}

export function presentObject({ updatedAt, ...object }: ObjectRow): StoredObject {
  return { ...object, updated_at: updatedAt.toISOString() };
}

export async function loadPersonDetail(db: Queryable, person: StoredPerson): Promise<PersonDetail> {
  const [devices, relationships, unsubscribes, suppressions] = await Promise.all([
    listDevices(db, person.id),
    listRelationships(db, person.id),
    listUnsubscribes(db, { personId: person.id }),
    Promise.all(addressesOf(person).map((address) => findSuppression(db, address))),
  ]);
  return {
    ...presentPerson(person),
    devices: devices.map(({ platform, token, ...device }) => ({
      platform,
      token,
      registered_at: device.registeredAt.toISOString(),
      retired_at: timeOrNull(device.retiredAt),
      retired_reason: device.retiredReason,
    })),
    relationships: relationships.map((related) => ({ ...dated(related), object: presentObject(related.object) })),
    consent: {
      unsubscribes: unsubscribes.map(dated),
      suppressions: suppressions.filter((suppression) => suppression !== undefined).map(dated),
    },
  };
}

export function dated<Row extends { createdAt: Date }>(row: Row): Omit<Row, "createdAt"> & { created_at: string } {
  const { createdAt, ...rest } = row;
  return { ...rest, created_at: createdAt.toISOString() };
}
