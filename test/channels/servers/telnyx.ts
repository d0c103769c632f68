import assert from "node:assert/strict";
import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { nowInSeconds, startService } from "./service.js";

const JSON_TYPE = { "content-type": "application/json" };

export const telnyxError = (status, code, title = "No") => ({
  status,
  body: { errors: [{ code: String(code), title }] },
});

export async function startTelnyx() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    if (headers.authorization !== "Bearer KEYmadeup") return telnyxError(401, 10009, "Authentication failed");
    if (method === "GET" && url.startsWith("/v2/messaging_profiles")) return { status: 200, body: { data: [] } };
    assert.equal(`${method} ${url}`, "POST /v2/messages");
    const body = JSON.parse(request.body);
    assert(body.from || body.messaging_profile_id);
    if (body.text.length > 1600) return telnyxError(400, 40302);
    const id = randomUUID();
    return accept(
      { to: body.to, text: body.text, id, request, body },
      { status: 200, headers: JSON_TYPE, body: { data: { id } } },
    );
  });

  const webhook_key = Buffer.from(publicKey.export({ format: "jwk" }).x, "base64url").toString("base64");
  return Object.assign(service, {
    settings: { type: "telnyx", api_key: "KEYmadeup", from: "+15005550006", webhook_key, base_url: service.url },
    /** A webhook, as Telnyx signs it. */
    signed(event_type, payload, at = nowInSeconds()) {
      const body = JSON.stringify({ data: { event_type, id: randomUUID(), payload } });
      const timestamp = String(Math.floor(at));
      const signature = sign(null, Buffer.from(`${timestamp}|${body}`), privateKey).toString("base64");
      return { body, headers: { "telnyx-timestamp": timestamp, "telnyx-signature-ed25519": signature } };
    },
  });
}
