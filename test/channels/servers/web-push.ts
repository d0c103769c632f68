import assert from "node:assert/strict";
import { createDecipheriv, createECDH, createPublicKey, hkdfSync, randomBytes, randomUUID } from "node:crypto";
import { generateVAPIDKeys } from "web-push";
import { nowInSeconds, openJwt, startService } from "./service.js";

const derive = (secret, salt, info, length) => Buffer.from(hkdfSync("sha256", secret, salt, info, length));

/** What a browser does with a push: RFC 8291 for the key, and RFC 8188 for the record. */
function decrypt(body: Buffer, { curve, auth }) {
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, 21 + body[20]);
  const record = body.subarray(21 + body[20]);
  assert(record.length <= body.readUInt32BE(16), "One record only");

  const info = Buffer.concat([Buffer.from("WebPush: info\0"), curve.getPublicKey(), senderKey]);
  const secret = derive(curve.computeSecret(senderKey), auth, info, 32);
  const key = derive(secret, salt, "Content-Encoding: aes128gcm\0", 16);
  const cipher = createDecipheriv("aes-128-gcm", key, derive(secret, salt, "Content-Encoding: nonce\0", 12));
  cipher.setAuthTag(record.subarray(-16));
  const padded = Buffer.concat([cipher.update(record.subarray(0, -16)), cipher.final()]);
  return padded.subarray(0, padded.lastIndexOf(2)).toString();
}

function publicKeyOf(written) {
  const point = Buffer.from(written, "base64url");
  const [x, y] = [point.subarray(1, 33), point.subarray(33)].map((part) => part.toString("base64url"));
  return createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
}

/** A push service, and the browsers that have subscribed through it. */
export async function startWebPush() {
  const vapid = generateVAPIDKeys();
  const browsers = new Map();

  const service = await startService(({ method, url, headers, body }, accept) => {
    const browser = browsers.get(url);
    if (!browser) return { status: 404 };
    const [, token, key] = /^vapid t=(\S+), ?k=(\S+)$/.exec(headers.authorization);
    const jwt = key === vapid.publicKey && openJwt(token, publicKeyOf(key), "ES256");
    if (!jwt) return { status: 403 };
    const { aud, exp, sub } = jwt.claims;
    assert.deepEqual([method, aud, headers["content-encoding"]], ["POST", service.url, "aes128gcm"]);
    assert(exp > nowInSeconds() && exp <= nowInSeconds() + 24 * 3600);
    assert.match(sub, /^(mailto|https):/);
    assert.match(headers.ttl, /^\d+$/);
    if (body.length > 4096) return { status: 413 };

    const payload = JSON.parse(decrypt(body, browser));
    return accept({ to: service.url + url, text: payload.body, payload, headers }, { status: 201 });
  });

  function subscribe() {
    const [path, curve, auth] = [`/push/${randomUUID()}`, createECDH("prime256v1"), randomBytes(16)];
    const keys = { p256dh: curve.generateKeys("base64url"), auth: auth.toString("base64url") };
    browsers.set(path, { curve, auth });
    return { platform: "web", token: service.url + path, keys };
  }

  const pair = { public_key: vapid.publicKey, private_key: vapid.privateKey };
  return Object.assign(service, {
    subscribe,
    settings: { type: "webpush", ...pair, subject: "mailto:ops@example.com" },
  });
}
