import assert from "node:assert/strict";
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { nowInSeconds, openJwt, pemOf, startService } from "./service.js";

const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
const ACCOUNT = { project_id: "shop", client_email: "push@shop.example", private_key_id: "key-1" };
const PARTS = ["token", "topic", "notification", "data", "android", "apns", "webpush"];

export function fcmError(code, status, errorCode?, { message = "No", headers = {} } = {}) {
  const details = errorCode ? [{ "@type": "type.googleapis.com/google.firebase.fcm.v1.FcmError", errorCode }] : [];
  return { status: code, headers, body: { error: { code, status, message, details } } };
}

/** Google's token endpoint and FCM, on one port. */
export async function startFcm() {
  /** Clearing it makes every access token expire. */
  const accessTokens = new Set();

  function grant(form) {
    assert.equal(form.get("grant_type"), "urn:ietf:params:oauth:grant-type:jwt-bearer");
    const jwt = openJwt(form.get("assertion"), keys.publicKey, "RS256");
    if (jwt?.header.kid !== ACCOUNT.private_key_id) return { status: 400, body: { error: "invalid_grant" } };
    const { iss, scope, aud, iat, exp } = jwt.claims;
    assert.deepEqual([iss, aud], [ACCOUNT.client_email, `${service.url}/token`]);
    assert.equal(scope, "https://www.googleapis.com/auth/firebase.messaging");
    assert(Math.abs(iat - nowInSeconds()) < 60 && exp > iat && exp - iat <= 3600);
    const token = randomUUID();
    accessTokens.add(`Bearer ${token}`);
    return { status: 200, body: { access_token: token, expires_in: 3599, token_type: "Bearer" } };
  }

  const service = await startService(({ method, url, headers, body }, accept) => {
    assert.equal(method, "POST");
    if (url === "/token") return grant(new URLSearchParams(body.toString()));
    if (!accessTokens.has(headers.authorization)) return fcmError(401, "UNAUTHENTICATED");
    assert.equal(url, "/v1/projects/shop/messages:send");
    assert.equal(headers["content-type"], "application/json");

    const { message, validate_only: isTrial } = JSON.parse(body.toString());
    for (const part of Object.keys(message)) assert(PARTS.includes(part), part);
    assert.notEqual(Boolean(message.token), Boolean(message.topic));
    for (const value of Object.values(message.data ?? {})) assert.equal(typeof value, "string");
    assert.match(message.android?.ttl ?? "1s", /^\d+s$/);
    assert(Buffer.byteLength(JSON.stringify([message.notification, message.data])) <= 4096);
    const accepted = { status: 200, body: { name: `projects/shop/messages/${randomUUID()}` } };
    return isTrial ? accepted : accept({ to: message.token, text: message.notification?.body, message }, accepted);
  });

  const credentials = (changes = {}) =>
    JSON.stringify({ ...ACCOUNT, private_key: pemOf(keys.privateKey), token_uri: `${service.url}/token`, ...changes });
  const settings = { type: "fcm", credentials: credentials(), base_url: service.url };
  return Object.assign(service, { settings, credentials, accessTokens });
}
