import type { WebhookMessage } from "../core/messages.js";
import type { FetchAnswer } from "./http/guarded-fetch.js";
import { DEFAULT_CONCURRENCY, describeAnswer, postMessage, retryAfterMs } from "./http/hand-off.js";
import { signedHeaders } from "./http/standard-webhooks.js";
import { isSecureUrl } from "./loopback.js";
import type { HandOffResult, Provider, ProviderDeps } from "./provider.js";
import { rejected, WITHDRAWN } from "./results.js";
import type { SettingsOf } from "./settings.js";

export function webhookProvider(settings: SettingsOf<"webhook">, deps: ProviderDeps): Provider<WebhookMessage> {
  const ownOrigin = settings.url && new URL(settings.url).origin;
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
      return "outcome" in answer ? answer : judge(answer, shared);
    },

    async close() {},
  };
}

/** `shared` is whether all of the provider's messages go to this URL. */
function judge(answer: FetchAnswer, shared: boolean): HandOffResult {
  const { status } = answer;
  if (answer.ok) return { outcome: "sent", reply: String(status) };
  const reply = describeAnswer(answer);
  if (status >= 500 || [408, 425, 429].includes(status)) {
    return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
  }
  if (status === 413) return { outcome: "fail", reason: "too_large", reply };
  return shared && [401, 410].includes(status) ? { outcome: "stop", reply } : rejected(reply);
}
