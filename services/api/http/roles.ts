import type { FastifySchema } from "fastify";
import { type Role, ROLES } from "../../../shared/pipeline/access/teammates.js";

/** What a route's role is worked out from. */
export interface RouteFacts {
  method: string | string[];
  url?: string;
  schema?: FastifySchema;
}

/** They use POST or DELETE, and change nothing of the project's. */
const HARMLESS = new Set<unknown>([
  "checkCampaign",
  "checkFilter",
  "checkTemplate",
  "countRepeats",
  "deleteSession",
  "diffTemplate",
  "explainFilter",
  "matchPeople",
  "preflightSend",
  "previewTemplate",
  "simulateCampaign",
]);

/** They take a person's data out, remove it for good, or undo what keeps messages from an address. */
export const GRAVE = new Set<unknown>([
  "deleteSuppression",
  "erasePerson",
  "exportPerson",
  "saveSuppression",
  "unblockPerson",
]);

const ADMINS_AREA = /^\/v1\/(keys|teammates|audit-log)(\/|$)/;

export function changesSomething({ method, schema }: RouteFacts): boolean {
  return method !== "GET" && method !== "HEAD" && !HARMLESS.has(schema?.operationId);
}

/** The weakest role that may call a route. A viewer reads and an editor writes, unless it is named above. */
export function roleFor(route: RouteFacts): Role {
  const operation = route.schema?.operationId;
  // A batch can erase, and so can the routes that stand in for other services, which have no operation's name.
  const mayErase = operation === undefined || operation === "applyBatch";
  if (mayErase || GRAVE.has(operation) || ADMINS_AREA.test(route.url ?? "")) return "admin";
  return changesSomething(route) ? "editor" : "viewer";
}

export function outranks(needed: Role, held: Role): boolean {
  return ROLES.indexOf(needed) > ROLES.indexOf(held);
}
