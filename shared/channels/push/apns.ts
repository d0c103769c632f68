import { createHash, type KeyObject } from "node:crypto";
import type { ClientHttp2Session, OutgoingHttpHeaders } from "node:http2";
import { z } from "zod";
import { MINUTE, SECOND } from "../../core/duration.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import type { PushMessage } from "../../core/messages.js";
import { DEFAULT_CONCURRENCY, readJson } from "../http/hand-off.js";
import { readPrivateKey, signJwt } from "../keys.js";
import type { BeginHandOff, Envelope, HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { oneLine, oversize, RefusalStreak, rejected, WITHDRAWN } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { Http2Client } from "./http2-client.js";
import { apnsPayload, apnsPushType } from "./payloads.js";

const ORIGINS = { production: "https://api.push.apple.com", sandbox: "https://api.sandbox.push.apple.com" };
const MAX_BYTES = 4096;
const DEFAULT_TIMEOUT_MS = 20 * SECOND;
/** Apple refuses a token that is over an hour old, and a new one within 20 minutes of the last. */
const TOKEN_LIFE_MS = 45 * MINUTE;
/** The wait that Apple asks for after a fault of its own. */
const SERVER_FAULT_WAIT_MS = 15 * MINUTE;

const TOPIC_FAULTS = ["BadTopic", "MissingTopic", "TopicDisallowed"];
/** A bad token, but also what a wrong environment or bundle id gives, so the device is not retired. */
const TOKEN_MISMATCHES = ["BadDeviceToken", "DeviceTokenNotForTopic"];
const CONNECTION_ENDINGS = ["IdleTimeout", "Shutdown"];

const errorSchema = z.object({ reason: z.string(), timestamp: z.number().optional() });

export class ApnsProvider implements Provider<PushMessage> {
  readonly channels = ["push"] as const;
  readonly platforms = ["ios"] as const;
  readonly concurrency: number;

  private readonly key: KeyObject;
  private readonly client: Http2Client;
  private readonly streak = new RefusalStreak();
  private token: { authorization: string; renewAt: number } | undefined;

  constructor(
    private readonly settings: SettingsOf<"apns">,
    deps: ProviderDeps,
  ) {
    this.concurrency = settings.concurrency ?? DEFAULT_CONCURRENCY;
    this.key = readPrivateKey("private_key", settings.private_key, "ec", deps.dir);
    const origin = settings.base_url ?? ORIGINS[settings.environment ?? "production"];
    this.client = new Http2Client(origin, settings.timeout ?? DEFAULT_TIMEOUT_MS);
  }

  async send(envelope: Envelope<PushMessage>, begin: BeginHandOff): Promise<HandOffResult> {
    const device = envelope.message.liveActivity?.token ?? envelope.to;
    if (!/^[0-9a-f]{2,1000}$/i.test(device)) {
      return { outcome: "fail", reason: "invalid_address", reply: "An APNs token has hexadecimal digits only" };
    }
    const body = JSON.stringify(apnsPayload(envelope.message));
    const tooLarge = oversize("APNs", Buffer.byteLength(body), MAX_BYTES);
    if (tooLarge) return tooLarge;

    let session: ClientHttp2Session;
    try {
      session = await this.client.connect();
    } catch (error) {
      return { outcome: "stop", reply: oneLine(`Cannot connect to APNs: ${messageOf(error)}`) };
    }
    if (!(await begin())) return WITHDRAWN;

    const headers = this.headers(envelope);
    const answer = await this.client.post(session, `/3/device/${device}`, headers, body);
    if ("lost" in answer) return { outcome: answer.mayHaveArrived ? "uncertain" : "retry", reply: answer.lost };
    if (answer.status === 200) {
      this.streak.end();
      return { outcome: "sent", reply: `200 ${String(headers["apns-id"])}` };
    }

    const error = readJson(answer.text, errorSchema) ?? { reason: "" };
    if (CONNECTION_ENDINGS.includes(error.reason)) session.close();
    if (error.reason === "ExpiredProviderToken" && headers.authorization === this.token?.authorization) {
      this.token = undefined;
    }
    return this.judge(answer.status, error, envelope);
  }

  /** APNs has no trial mode. It checks the credentials before the device, so this pushes to one that cannot exist. */
  async verify(): Promise<void> {
    const probe = { deliveryId: "check", messageId: "check", to: "00", message: { channel: "push" } } as const;
    const result = await this.send(probe, async () => true);
    this.streak.end();
    if (!("reply" in result) || result.outcome === "sent" || result.reply.includes("BadDeviceToken")) return;
    const advice = "Check team_id, key_id, private_key, bundle_id and environment.";
    throw new DearlyError("invalid_config", `APNs refused a trial: ${result.reply}. ${advice}`);
  }

  async close(): Promise<void> {
    this.client.close();
  }

  private headers({ message, messageId, to, expiresAt }: Envelope<PushMessage>): OutgoingHttpHeaders {
    const type = apnsPushType(message);
    return {
      authorization: this.authorization(),
      "apns-id": uuidFrom(`${messageId} ${to}`),
      "apns-topic": this.settings.bundle_id + (type === "liveactivity" ? ".push-type.liveactivity" : ""),
      "apns-push-type": type,
      "apns-priority": type === "background" ? 5 : 10,
      ...(expiresAt && { "apns-expiration": Math.floor(expiresAt / SECOND) }),
    };
  }

  private authorization(): string {
    const now = Date.now();
    if (!this.token || now >= this.token.renewAt) {
      const jwt = signJwt(this.key, this.settings.key_id, {
        iss: this.settings.team_id,
        iat: Math.floor(now / SECOND),
      });
      this.token = { authorization: `bearer ${jwt}`, renewAt: now + TOKEN_LIFE_MS };
    }
    return this.token.authorization;
  }

  private judge(
    status: number,
    { reason, timestamp }: z.output<typeof errorSchema>,
    envelope: Envelope,
  ): HandOffResult {
    const reply = oneLine(`${status} ${reason}`);
    if (status === 410) {
      const registeredSince = (envelope.device?.registeredAt ?? 0) > (timestamp ?? Infinity);
      return registeredSince ? rejected(reply) : { outcome: "suppress", cause: "hard_bounce", reply };
    }
    if (status === 429 || reason === "ExpiredProviderToken" || CONNECTION_ENDINGS.includes(reason)) {
      return { outcome: "retry", reply };
    }
    if (status >= 500) return this.streak.deferred(reply, SERVER_FAULT_WAIT_MS);
    if (status === 403 || TOPIC_FAULTS.includes(reason)) return { outcome: "stop", reply };
    if (status === 413) return { outcome: "fail", reason: "too_large", reply };
    return TOKEN_MISMATCHES.includes(reason) ? this.streak.refused(reply) : rejected(reply);
  }
}

/** The same UUID on every attempt, by which Apple's console finds the push. */
function uuidFrom(text: string): string {
  const digits = createHash("sha256").update(text).digest("hex");
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");
}
