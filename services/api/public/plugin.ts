import type { FastifyInstance } from "fastify";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { callbackRoutes } from "./callbacks.js";
import { imageRoute } from "./images.js";
import { linkRoutes } from "./links.js";
import { trackingRoutes } from "./tracking.js";

/** The routes that recipients and providers call. Only these need to be reachable from the internet. */
export async function publicRoutes(api: FastifyInstance, { dearly }: { dearly: Dearly }): Promise<void> {
  // SNS labels its JSON as plain text, and a one-click POST comes in either of two encodings.
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("*", { parseAs: "buffer" }, async (_request: unknown, body: Buffer) => body.toString());
  callbackRoutes(api, dearly);
  imageRoute(api, dearly);
  trackingRoutes(api, dearly);
  await api.register(async (pages) => linkRoutes(pages, dearly));
}
