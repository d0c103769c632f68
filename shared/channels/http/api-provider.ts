import { DearlyError, messageOf } from "../../core/errors.js";
import type { Message } from "../../core/messages.js";
import { UnsendableAddress } from "../email/address.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { blamesRecipient, blamesSender } from "../refusal-words.js";
import { oneLine, RefusalStreak, rejected, senderRefused, undeliverable, WITHDRAWN } from "../results.js";
import type { FetchAnswer } from "./guarded-fetch.js";
import { DEFAULT_CONCURRENCY, postMessage, retryAfterMs } from "./hand-off.js";

export interface ApiRequest {
  url: string;
  headers: Record<string, string>;
  body: string | Buffer;
}

/** Posts the request, and says what came of it. */
type Post = () => Promise<HandOffResult>;

/** What differs between services that take a message in one POST. */
export interface MessageApi<M extends Message> {
  channel: M["channel"];
  /** Gives a result for a message that the service is sure to refuse. May throw `UnsendableAddress`. */
  request(envelope: Envelope<M>): ApiRequest | HandOffResult | Promise<ApiRequest>;
  judge(answer: FetchAnswer, envelope: Envelope<M>): HandOffResult;
  /** For a service to which the same request can safely be posted again. */
  settle?(post: Post): Promise<HandOffResult>;
  verify: NonNullable<Provider["verify"]>;
}

export function apiProvider<M extends Message>(
  settings: { concurrency?: number; timeout?: number },
  api: MessageApi<M>,
): Provider<M> {
  const streak = new RefusalStreak();
  return {
    channels: [api.channel],
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,

    async send(envelope, begin) {
      const request = await requestFor(api, envelope);
      if ("outcome" in request) return request;
      const post: Post = async () => {
        if (!(await begin())) return WITHDRAWN;
        const options = { allowPrivate: true, timeoutMs: settings.timeout, whenUnreachable: "stop" } as const;
        const answer = await postMessage(request.url, { ...request, ...options });
        return "outcome" in answer ? answer : api.judge(answer, envelope);
      };
      const result = await (api.settle?.(post) ?? post());
      if (result.outcome === "sent") streak.end();
      return result.outcome === "retry" ? streak.deferred(result.reply, result.retryAfterMs) : result;
    },

    verify: api.verify,
    async close() {},
  };
}

async function requestFor<M extends Message>(
  api: MessageApi<M>,
  envelope: Envelope<M>,
): Promise<ApiRequest | HandOffResult> {
  try {
    return await api.request(envelope);
  } catch (error) {
    const reply = oneLine(messageOf(error));
    return error instanceof UnsendableAddress ? { outcome: "fail", reason: "invalid_address", reply } : rejected(reply);
  }
}

export function jsonRequest(url: string, headers: Record<string, string>, body: object): ApiRequest {
  const json = "application/json";
  return { url, headers: { ...headers, accept: json, "content-type": json }, body: JSON.stringify(body) };
}

export function accepted({ status }: FetchAnswer, id: string | undefined): HandOffResult {
  return { outcome: "sent", reply: oneLine(`${status} ${id ?? ""}`), providerMessageId: id && oneLine(id) };
}

/** What a refusal means when the service's own code does not say. */
export function judgeStatus(answer: FetchAnswer, reply: string): HandOffResult {
  const { status } = answer;
  if ([408, 429, 503].includes(status)) return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
  // The service may have queued the message before it failed.
  if (status >= 500) return { outcome: "uncertain", reply };
  if (status === 413) return { outcome: "fail", reason: "too_large", reply };
  if (blamesSender(reply)) return senderRefused(reply);
  // A redirect, or a path that is not there, comes of a wrong base_url or domain.
  if (status < 400 || (status >= 401 && status <= 405)) return { outcome: "stop", reply };
  return blamesRecipient(reply) ? undeliverable(reply) : rejected(reply);
}

export function refusedCheck(service: string, reply: string, settings: string): DearlyError {
  return new DearlyError("invalid_config", `${service} answered ${reply.replace(/\.$/, "")}. Check ${settings}.`);
}
