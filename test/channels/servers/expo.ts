import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { startService } from "./service.js";

export const expoToken = (name) => `ExponentPushToken[${name}]`;
export const expoFailure = (error) => ({
  status: "error",
  message: `"${expoToken("secret")}" failed`,
  details: { error },
});
export const expoTicketError = (error) => ({ status: 200, body: { data: [expoFailure(error)] } });
export const expoError = (status, code) => ({ status, body: { errors: [{ code, message: "No" }] } });

export async function startExpo() {
  /** By ticket. A test puts one here when it is ready. */
  const receipts = new Map();
  const asked = [];
  const service = await startService((request, accept) => {
    const { url, headers } = request;
    if (headers.authorization !== "Bearer made-up-token") return expoError(401, "UNAUTHORIZED");
    const body = JSON.parse(headers["content-encoding"] === "gzip" ? gunzipSync(request.body) : request.body);
    if (url === "/--/api/v2/push/getReceipts") {
      asked.push(body);
      return { status: 200, body: { data: Object.fromEntries([...receipts].filter(([id]) => body.ids.includes(id))) } };
    }
    assert.equal(url, "/--/api/v2/push/send");
    assert.match(body[0].to, /^Expo(nent)?PushToken\[/);
    const id = randomUUID();
    return accept(
      { to: body[0].to, text: body[0].body, id, request, body },
      { status: 200, body: { data: [{ status: "ok", id }] } },
    );
  });
  return Object.assign(service, {
    receipts,
    asked,
    settings: { type: "expo", api_key: "made-up-token", base_url: service.url },
  });
}
