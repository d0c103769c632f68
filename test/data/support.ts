import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";
import { sourceOf } from "../message/helpers.js";

export const PRODUCTS = `SKU,Name,Price,Kind,Note
A-1,Assam,6.50,black,
B-2,Sencha <fresh>,9,green,New
C-3,Keemun,12,black,
`;

/** A transactional email with this text, and more of template.yaml. */
export const letterOf = (text: string, more = {}) =>
  sourceOf(
    { kind: "transactional", email: { from: "shop@example.com", subject: "Hi" }, ...more },
    { "email.txt": text },
  );

/** A feed on loopback, for one test. A handler that returns a value answers with it as JSON. */
export async function startFeed(handle: (url: URL, response: ServerResponse, request: IncomingMessage) => unknown) {
  const feed = { url: "", asked: [] as string[], open: 0, mostOpen: 0 };
  const server = createServer(async (request, response) => {
    feed.asked.push(request.url ?? "");
    feed.mostOpen = Math.max(feed.mostOpen, ++feed.open);
    response.on("close", () => feed.open--);
    const value = await handle(new URL(request.url ?? "", feed.url), response, request);
    if (value !== undefined && value !== response) response.end(JSON.stringify(value));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => void server.close().closeAllConnections();
  onTestFinished(stop);
  feed.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return Object.assign(feed, { stop });
}
