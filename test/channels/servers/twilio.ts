import assert from "node:assert/strict";
import { createHmac, randomBytes } from "node:crypto";
import { startService } from "./service.js";

const ACCOUNT = "AC00000000000000000000000000000001";
const AUTH_TOKEN = "twilio-auth-token";
const LOGINS = [`${ACCOUNT}:${AUTH_TOKEN}`, "SK1:key-secret"].map((login) => `Basic ${btoa(login)}`);
const FIELDS = ["To", "From", "MessagingServiceSid", "Body", "StatusCallback", "ValidityPeriod", "MediaUrl"];

export const twilioError = (status, code, headers = {}) => ({ status, headers, body: { code, message: "No", status } });
export const newSid = () => `SM${randomBytes(16).toString("hex")}`;

export function twilioSignature(url, fields, token = AUTH_TOKEN, hash = "sha1") {
  const pairs = Object.keys(fields)
    .sort()
    .map((name) => name + fields[name]);
  return createHmac(hash, token)
    .update(url + pairs.join(""))
    .digest("base64");
}

/** Posts a form as Twilio does. */
export function callAsTwilio(url, fields, signature = twilioSignature(url, fields)) {
  return fetch(url, {
    method: "POST",
    headers: { "x-twilio-signature": signature },
    body: new URLSearchParams(fields),
  });
}

export async function startTwilio() {
  const service = await startService(({ method, url, headers, body }, accept) => {
    if (!LOGINS.includes(headers.authorization)) return twilioError(401, 20003);
    if (url.split("?")[0] !== `/2010-04-01/Accounts/${ACCOUNT}/Messages.json`) return twilioError(404, 20404);
    if (method === "GET") return { status: 200, body: { messages: [] } };

    assert.equal(headers["content-type"], "application/x-www-form-urlencoded");
    const form = Object.fromEntries(new URLSearchParams(body.toString()));
    for (const name of Object.keys(form)) assert(FIELDS.includes(name), name);
    assert(form.From || form.MessagingServiceSid);
    assert(!form.ValidityPeriod || (form.ValidityPeriod >= 1 && form.ValidityPeriod <= 36_000));
    if (!/^\+[1-9]\d+$/.test(form.To)) return twilioError(400, 21211);
    if (form.Body.length > 1600) return twilioError(400, 21617);
    const sid = newSid();
    return accept({ to: form.To, text: form.Body, sid, form }, { status: 201, body: { sid, status: "queued" } });
  });
  const login = { account_sid: ACCOUNT, auth_token: AUTH_TOKEN };
  return Object.assign(service, {
    settings: { type: "twilio", ...login, from: "+15005550006", base_url: service.url },
  });
}
