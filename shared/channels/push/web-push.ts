import { createECDH } from "node:crypto";
import { encrypt, getVapidHeaders } from "web-push";
import { HOUR } from "../../core/duration.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import type { PushMessage } from "../../core/messages.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { DEFAULT_CONCURRENCY, describeAnswer, postMessage, retryAfterMs, secondsToLive } from "../http/hand-off.js";
import type { BeginHandOff, Envelope, HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { oneLine, oversize, RefusalStreak, rejected, WITHDRAWN } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { webPushPayload } from "./payloads.js";

/** What is left of 4,096 bytes after the encryption's header, padding and tag. */
const MAX_BYTES = 3993;
const MAX_TTL_SECONDS = 28 * 24 * 3600;
/** Tokens are valid for 12 hours, and Apple wants no more than one new one an hour. */
const TOKEN_REUSE_MS = 6 * HOUR;
/** Clients choose the origins, so the tokens that are kept need a bound. */
const MAX_TOKENS = 1000;
/** Edge's push service throttles with 406. */
const THROTTLED = [406, 429];

export class WebPushProvider implements Provider<PushMessage> {
  readonly channels = ["push"] as const;
  readonly platforms = ["web"] as const;
  readonly concurrency: number;

  private readonly tokens = new Map<string, { authorization: string; renewAt: number }>();
  private readonly keyMismatches = new RefusalStreak();

  constructor(
    private readonly settings: SettingsOf<"webpush">,
    private readonly deps: ProviderDeps,
  ) {
    this.concurrency = settings.concurrency ?? DEFAULT_CONCURRENCY;
    if (!isKeyPair(settings)) {
      const advice = "Make a pair with: npx web-push generate-vapid-keys";
      throw new DearlyError("invalid_config", `public_key and private_key are not a VAPID key pair. ${advice}`);
    }
  }

  async send(envelope: Envelope<PushMessage>, begin: BeginHandOff): Promise<HandOffResult> {
    const payload = JSON.stringify(webPushPayload(envelope.message));
    const tooLarge = oversize("Web Push", Buffer.byteLength(payload), MAX_BYTES);
    if (tooLarge) return tooLarge;

    let request: { headers: Record<string, string>; body: Buffer };
    try {
      request = this.prepare(envelope, payload);
    } catch (error) {
      const reply = oneLine(`The subscription is not valid: ${messageOf(error)}`);
      return { outcome: "fail", reason: "invalid_address", reply };
    }

    if (!(await begin())) return WITHDRAWN;
    const answer = await postMessage(envelope.to, {
      ...request,
      allowPrivate: this.deps.allowPrivateUrls,
      timeoutMs: this.settings.timeout,
      whenUnreachable: "retry",
    });
    return "outcome" in answer ? answer : this.judge(answer);
  }

  async close(): Promise<void> {}

  private prepare(
    { to, device, expiresAt = Infinity }: Envelope,
    payload: string,
  ): { headers: Record<string, string>; body: Buffer } {
    if (!device?.keys) throw new Error("it has no p256dh and auth keys");
    return {
      headers: {
        authorization: this.authorization(new URL(to).origin),
        ttl: String(secondsToLive(expiresAt, MAX_TTL_SECONDS)),
        "content-encoding": "aes128gcm",
        "content-type": "application/octet-stream",
      },
      body: encrypt(device.keys.p256dh, device.keys.auth, payload, "aes128gcm").cipherText,
    };
  }

  private authorization(origin: string): string {
    const kept = this.tokens.get(origin);
    if (kept && Date.now() < kept.renewAt) return kept.authorization;
    if (this.tokens.size >= MAX_TOKENS) this.tokens.clear();
    const { subject, public_key: publicKey, private_key: privateKey } = this.settings;
    const { Authorization } = getVapidHeaders(
      origin,
      subject,
      base64url(publicKey),
      base64url(privateKey),
      "aes128gcm",
    );
    this.tokens.set(origin, { authorization: Authorization, renewAt: Date.now() + TOKEN_REUSE_MS });
    return Authorization;
  }

  private judge(answer: FetchAnswer): HandOffResult {
    const { status } = answer;
    if (answer.ok) {
      this.keyMismatches.end();
      return { outcome: "sent", reply: String(status) };
    }
    const reply = describeAnswer(answer);
    if (status === 404 || status === 410) return { outcome: "suppress", cause: "hard_bounce", reply };
    if (THROTTLED.includes(status) || status >= 500)
      return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
    if (status === 413) return { outcome: "fail", reason: "too_large", reply };
    // One subscription may have been made with an earlier key.
    return status === 401 || status === 403 ? this.keyMismatches.refused(reply) : rejected(reply);
  }
}

function base64url(key: string): string {
  return Buffer.from(key, "base64url").toString("base64url");
}

function isKeyPair(settings: SettingsOf<"webpush">): boolean {
  try {
    const curve = createECDH("prime256v1");
    curve.setPrivateKey(Buffer.from(settings.private_key, "base64url"));
    return curve.getPublicKey("base64url") === base64url(settings.public_key);
  } catch {
    return false;
  }
}
