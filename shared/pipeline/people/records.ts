import * as devices from "../../store/people/devices.js";
import * as events from "../../store/people/events.js";
import * as objects from "../../store/people/objects.js";
import * as people from "../../store/people/people.js";
import * as samples from "../../store/people/samples.js";
import { onDatabase } from "../runtime/on-database.js";

export type { StoredEvent } from "../../store/people/events.js";
export type { ObjectKey, StoredObject } from "../../store/people/objects.js";
export { startingWith, type StoredPerson } from "../../store/people/people.js";
export type { Sample } from "../../store/people/samples.js";

export const listDevices = onDatabase(devices.listDevices);
export const listEvents = onDatabase(events.listEvents);
export const findObject = onDatabase(objects.findObject);
export const listRelationships = onDatabase(objects.listRelationships);
export const findPeople = onDatabase(people.findPeople);
export const listPeople = onDatabase(people.listPeople);
export const recentData = onDatabase(samples.recentData);
