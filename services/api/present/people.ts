import { findSuppression, listUnsubscribes } from "../../../shared/pipeline/consent/records.js";
import { addressesOf, dearlyIdOf } from "../../../shared/pipeline/people/find.js";
import {
  listDevices,
  listRelationships,
  type StoredEvent,
  type StoredObject as ObjectRow,
  type StoredPerson,
} from "../../../shared/pipeline/people/records.js";
import { spellingOf } from "../../../shared/pipeline/people/shared-addresses.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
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

export async function loadPersonDetail(dearly: Dearly, person: StoredPerson): Promise<PersonDetail> {
  const [devices, relationships, unsubscribes, suppressions] = await Promise.all([
    listDevices(dearly, person.id),
    listRelationships(dearly, person.id),
    listUnsubscribes(dearly, { personId: person.id }),
    Promise.all(addressesOf(person).map((address) => findSuppression(dearly, address))),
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
