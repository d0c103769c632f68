import { z } from "zod";
import { MINUTE, SECOND } from "../../core/duration.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import type { PushMessage } from "../../core/messages.js";
import type { DevicePlatform } from "../../core/vocabulary.js";
import type { AccessTokens } from "../access-tokens.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import {
  DEFAULT_CONCURRENCY,
  describeAnswer,
  joinUrl,
  postMessage,
  readJson,
  retryAfterMs,
  secondsToLive,
} from "../http/hand-off.js";
import type { BeginHandOff, Envelope, HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { oneLine, oversize, RefusalStreak, rejected, WITHDRAWN } from "../results.js";
import { platformsOf, type SettingsOf } from "../settings.js";
import { googleTokens, readServiceAccount } from "./google-token.js";
import { fcmContent, isVisible } from "./payloads.js";

const API = "https://fcm.googleapis.com";
const MAX_BYTES = 4096;
const MAX_TTL_SECONDS = 28 * 24 * 3600;
const FCM_ERROR = "type.googleapis.com/google.firebase.fcm.v1.FcmError";

const errorSchema = z.object({
  error: z.object({
    message: z.string().default(""),
    status: z.string().default(""),
    details: z.array(z.object({ "@type": z.string(), errorCode: z.string().optional() })).default([]),
  }),
});

export class FcmProvider implements Provider<PushMessage> {
  readonly channels = ["push"] as const;
  readonly platforms: readonly DevicePlatform[];
  readonly concurrency: number;

  private readonly tokens: AccessTokens;
  private readonly url: string;
  private readonly streak = new RefusalStreak();

  constructor(
    private readonly settings: SettingsOf<"fcm">,
    deps: ProviderDeps,
  ) {
    this.platforms = platformsOf(settings);
    this.concurrency = settings.concurrency ?? DEFAULT_CONCURRENCY;
    const account = readServiceAccount(settings.credentials, deps.dir);
    this.tokens = googleTokens(account, settings.timeout);
    const project = encodeURIComponent(account.project_id);
    this.url = joinUrl(settings.base_url ?? API, `/v1/projects/${project}/messages:send`);
  }

  async send(envelope: Envelope<PushMessage>, begin: BeginHandOff): Promise<HandOffResult> {
    if (envelope.message.liveActivity && envelope.device?.platform === "ios") {
      return rejected("A Live Activity needs a provider of type apns");
    }
    const content = fcmContent(envelope.message);
    const tooLarge = oversize("FCM", Buffer.byteLength(JSON.stringify(content)), MAX_BYTES);
    if (tooLarge) return tooLarge;
    const answer = await this.post(
      { message: { token: envelope.to, ...content, ...platformOptions(envelope) } },
      begin,
    );
    return "outcome" in answer ? answer : this.judge(answer);
  }

  async verify(): Promise<void> {
    await this.tokens.get();
    const answer = await this.post({ validate_only: true, message: { topic: "dearly-check" } }, async () => true);
    const result = "outcome" in answer ? answer : this.judge(answer);
    if (result.outcome === "sent" || result.outcome === "withdrawn") return;
    const advice = "Check that the project has the FCM API turned on, and that the service account may use it.";
    throw new DearlyError("invalid_config", `FCM refused a trial: ${result.reply}. ${advice}`);
  }

  async close(): Promise<void> {}

  private async post(request: object, begin: BeginHandOff, mayRenew = true): Promise<FetchAnswer | HandOffResult> {
    let token: string;
    try {
      token = await this.tokens.get();
    } catch (error) {
      return { outcome: "stop", reply: messageOf(error) };
    }
    if (!(await begin())) return WITHDRAWN;
    const answer = await postMessage(this.url, {
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify(request),
      allowPrivate: true,
      timeoutMs: this.settings.timeout,
      whenUnreachable: "stop",
    });
    if ("outcome" in answer || !mayRenew || !blamesAccessToken(answer)) return answer;
    this.tokens.discard(token);
    return this.post(request, begin, false);
  }

  private judge(answer: FetchAnswer): HandOffResult {
    const { status } = answer;
    if (answer.ok) {
      this.streak.end();
      return { outcome: "sent", reply: String(status) };
    }
    const { code, reply, blamesDevice } = readError(answer);
    if (code === "UNREGISTERED" || blamesDevice) return { outcome: "suppress", cause: "hard_bounce", reply };
    if (code === "SENDER_ID_MISMATCH") return this.streak.refused(reply);
    // The project lacks its key for Apple or the web. Stopping would hold up its other platforms too.
    if (code === "THIRD_PARTY_AUTH_ERROR" && this.platforms.length > 1) return rejected(reply);
    // A 404 that does not say UNREGISTERED is about the project.
    if ([401, 403, 404].includes(status)) return { outcome: "stop", reply };
    if (status === 429) return this.streak.deferred(reply, retryAfterMs(answer) ?? MINUTE);
    if (status >= 500) return this.streak.deferred(reply, retryAfterMs(answer) ?? 10 * SECOND);
    return /too (big|large)/i.test(reply) ? { outcome: "fail", reason: "too_large", reply } : rejected(reply);
  }
}

function platformOptions({ message, device, expiresAt }: Envelope<PushMessage>): object {
  const { title, subtitle, body, badge, sound, image, url } = message;
  const visible = isVisible(message);
  const ttl = expiresAt && secondsToLive(expiresAt, MAX_TTL_SECONDS);
  if (device?.platform === "ios") {
    // An alert here overrides the notification's title and body, so it repeats them.
    const shown = {
      alert: subtitle && { title, subtitle, body },
      badge,
      sound,
      "mutable-content": image ? 1 : undefined,
    };
    const headers = {
      "apns-priority": visible ? "10" : "5",
      "apns-expiration": expiresAt && String(Math.floor(expiresAt / SECOND)),
    };
    return { apns: { headers, payload: { aps: visible ? shown : { "content-available": 1, badge } } } };
  }
  if (device?.platform === "web") {
    const link = url?.startsWith("https://") ? url : undefined;
    return { webpush: { headers: { TTL: ttl && String(ttl) }, fcm_options: { link } } };
  }
  const notification = visible ? { sound, notification_count: badge } : undefined;
  return { android: { priority: visible ? "high" : "normal", ttl: ttl && `${ttl}s`, notification } };
}

function readError(answer: FetchAnswer): { code?: string; reply: string; blamesDevice: boolean } {
  const error = readJson(answer.text, errorSchema)?.error;
  if (!error) return { reply: describeAnswer(answer), blamesDevice: false };
  const code = error.details.find((detail) => detail["@type"] === FCM_ERROR)?.errorCode;
  return {
    code,
    reply: oneLine(`${answer.status} ${code ?? error.status} ${error.message}`),
    // A bad token and a bad payload share one code, and only the words tell them apart.
    blamesDevice: error.status === "INVALID_ARGUMENT" && /registration token/i.test(error.message),
  };
}

function blamesAccessToken(answer: FetchAnswer): boolean {
  return [401, 403].includes(answer.status) && readError(answer).code === undefined;
}
