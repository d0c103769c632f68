// All that the command line uses of the API: the JSON that they share, and the server.
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import type { Server, ServeOptions } from "./server.js";

export { presentCollection } from "./present/collections.js";
export { presentDiff } from "./present/diff.js";
export { presentDraft } from "./present/drafts.js";
export { presentJourney } from "./present/journeys.js";
export { presentReport } from "./present/reports.js";
export {
  presentCause,
  presentDelivery,
  presentDeliveryDetail,
  presentPreflight,
  presentSend,
} from "./present/sends.js";
export { Html, html } from "./public/page.js";
export { presentSimulation } from "./present/simulation.js";
export { presentWhy } from "./present/why.js";
export { simulatedEventSchema } from "./schemas/simulation.js";
export type { Server } from "./server.js";

/** Loads the server only now, since most commands need none. */
export async function serve(dearly: Dearly, options: ServeOptions): Promise<Server> {
  return (await import("./server.js")).serve(dearly, options);
}
