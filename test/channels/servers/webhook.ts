import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { startService } from "./service.js";

export const newSecret = () => `whsec_${randomBytes(32).toString("base64")}`;

/** A receiver that checks each signature with the scheme's own library. */
export async function startWebhook(secret = newSecret()) {
  const service = await startService(({ method, url, headers, body }, accept) => {
    assert.deepEqual([method, headers["content-type"]], ["POST", "application/json"]);
    assert.doesNotMatch(headers["webhook-id"], /\./);
    let payload;
    try {
      payload = new Webhook(secret).verify(body, headers);
    } catch {
      return { status: 401 };
    }
    return accept({ to: url, text: payload?.text, payload, headers }, { status: 204 });
  });
  return Object.assign(service, { settings: { type: "webhook", url: `${service.url}/hook`, secret } });
}
