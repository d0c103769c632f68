import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { nowInSeconds, openJwt, pemOf, startService } from "./service.js";

const keys = generateKeyPairSync("ec", { namedCurve: "P-256" });
const APP = { team_id: "TEAM123456", key_id: "KEY1234567", bundle_id: "com.example.shop" };

export const apnsError = (status, reason, more = {}) => ({ status, body: { reason, ...more } });

function checkLiveActivity({ aps }) {
  assert(["start", "update", "end"].includes(aps.event));
  assert(Number.isInteger(aps.timestamp) && Math.abs(aps.timestamp - nowInSeconds()) < 60);
  assert.equal(typeof aps["content-state"], "object");
  if (aps.event === "start") assert(aps["attributes-type"] && aps.attributes && aps.alert);
}

/** It speaks only HTTP/2. */
export async function startApns() {
  const service = await startService(
    ({ method, url, headers, body }, accept) => {
      const jwt = openJwt(headers.authorization.replace(/^bearer /, ""), keys.publicKey, "ES256");
      if (jwt?.header.kid !== APP.key_id || jwt.claims.iss !== APP.team_id)
        return apnsError(403, "InvalidProviderToken");
      if (nowInSeconds() - jwt.claims.iat > 3600) return apnsError(403, "ExpiredProviderToken");

      const type = headers["apns-push-type"];
      assert.equal(method, "POST");
      assert(["alert", "background", "liveactivity"].includes(type));
      assert(type !== "background" || headers["apns-priority"] === "5");
      assert.match(headers["apns-id"], /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
      const topic = APP.bundle_id + (type === "liveactivity" ? ".push-type.liveactivity" : "");
      if (headers["apns-topic"] !== topic) return apnsError(400, "TopicDisallowed");
      const to = /^\/3\/device\/([\da-f]{64,})$/i.exec(url)?.[1];
      if (!to) return apnsError(400, "BadDeviceToken");
      if (body.length > 4096) return apnsError(413, "PayloadTooLarge");

      const payload = JSON.parse(body.toString());
      if (type === "liveactivity") checkLiveActivity(payload);
      return accept({ to, text: payload.aps.alert?.body, payload, headers }, { status: 200 });
    },
    { http2: true },
  );
  const settings = { type: "apns", ...APP, private_key: pemOf(keys.privateKey), base_url: service.url };
  return Object.assign(service, { settings });
}
