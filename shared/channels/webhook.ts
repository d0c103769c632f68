import type { WebhookMessage } from "../core/messages.js";
import type { FetchAnswer } from "./http/guarded-fetch.js";
import { DEFAULT_CONCURRENCY, describeAnswer, postMessage, retryAfterMs } from "./http/hand-off.js";
import { signedHeaders } from "./http/standard-webhooks.js";
import { isSecureUrl } from "./loopback.js";
import type { HandOffResult, Provider, ProviderDeps } from "./provider.js";
import { RefusalStreak, rejected, WITHDRAWN } from "./results.js";
import type { SettingsOf } from "./settings.js";

/** A 500 is left out, since one payload can cause it. */
const RECEIVER_BUSY = [429, 502, 503, 504];

export function webhookProvider(settings: SettingsOf<"webhook">, deps: ProviderDeps): Provider<WebhookMessage> {
  const ownOrigin = settings.url && new URL(settings.url).origin;
  const streak = new RefusalStreak();
  return {
    channels: ["webhook"],
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,

    async send({ message, messageId }, begin) {
      const url = message.url ?? settings.url;
      if (!url) return rejected("The webhook has no URL. Give url in the template or in the provider's settings");
      // A template's URL can come from people's data. The settings' origin is the operator's own choice.
      const trusted = URL.parse(url)?.origin === ownOrigin && ownOrigin !== undefined;
      const shared = url === settings.url;
      const body = JSON.stringify(message.body ?? null);

      if (!(await begin())) return WITHDRAWN;
      const answer = await postMessage(url, {
        headers: {
          ...(trusted && settings.headers),
          ...message.headers,
          ...signedHeaders(settings.secret, messageId, body),
        },
        body,
        allowPrivate: deps.allowPrivateUrls || (trusted && isSecureUrl(url)),
        timeoutMs: settings.timeout,
        whenUnreachable: shared ? "stop" : "retry",
      });
      return "outcome" in answer ? answer : judge(answer, shared ? streak : undefined);
    },

    async close() {},
  };
}

/** Only the URL that all of the provider's messages share has a streak, and only it can stop the provider. */
function judge(answer: FetchAnswer, streak: RefusalStreak | undefined): HandOffResult {
  const { status } = answer;
  if (answer.ok) {
    streak?.end();
    return { outcome: "sent", reply: String(status) };
  }
  const reply = describeAnswer(answer);
  if (streak && RECEIVER_BUSY.includes(status)) return streak.deferred(reply, retryAfterMs(answer));
  if (status >= 500 || [408, 425, 429].includes(status)) {
    return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
  }
  if (status === 413) return { outcome: "fail", reason: "too_large", reply };
  return streak && [401, 410].includes(status) ? { outcome: "stop", reply } : rejected(reply);
}
