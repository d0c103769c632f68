// The two paths by which an application sends: events that start a campaign, and one call for each message.
import { inChunks } from "../../shared/core/lists.js";
import { EVENT } from "../support/project.js";
import { customerAt, type Receipt } from "../support/receipt.js";
import type { BenchServer } from "../support/server.js";

const OPERATIONS_PER_BATCH = 500;
const CONNECTIONS = 50;

/** Asks for one receipt for each of these people, and resolves once all are accepted. */
export type Path = (server: BenchServer, receipt: Receipt, places: readonly number[]) => Promise<void>;

async function postBatches(server: BenchServer, operations: readonly object[]): Promise<void> {
  for (const chunk of inChunks(operations, OPERATIONS_PER_BATCH)) await server.call("/v1/batch", { operations: chunk });
}

export function identify(server: BenchServer, places: readonly number[]): Promise<void> {
  const people = places.map(customerAt);
  return postBatches(
    server,
    people.map(({ email, ...attributes }) => ({ action: "identify", email, attributes })),
  );
}

export const byEvents: Path = (server, { trigger: data }, places) =>
  postBatches(
    server,
    places.map((place) => ({ action: "event", name: EVENT, person: { email: customerAt(place).email }, data })),
  );

export const bySingleSends: Path = async (server, { trigger }, places) => {
  const waiting = places.values();
  const connection = async (): Promise<void> => {
    for (const place of waiting)
      await server.call("/v1/sends", { template: "receipt", to: customerAt(place), trigger });
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
};
