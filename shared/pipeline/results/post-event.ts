import { postMessage, retryAfterMs } from "../../channels/http/hand-off.js";
import { signedHeaders } from "../../channels/http/standard-webhooks.js";
import { isSecureUrl } from "../../channels/loopback.js";
import type { Project } from "../../config/project.js";
import { SECOND } from "../../core/duration.js";

const TIMEOUT_MS = 15 * SECOND;

export interface Refusal {
  reply: string;
  retryAfterMs?: number;
}

/** Posts an event to a webhook of the project's own settings, signed if that has a secret. Gives nothing if it was taken. */
export async function postEvent(
  project: Project,
  { url, secret }: { url: string; secret?: string | string[] },
  id: string,
  event: object,
): Promise<Refusal | undefined> {
  const body = JSON.stringify(event);
  const answer = await postMessage(url, {
    headers: secret === undefined ? { "content-type": "application/json" } : signedHeaders(secret, id, body),
    body,
    allowPrivate: project.allowPrivateUrls || isSecureUrl(url),
    timeoutMs: TIMEOUT_MS,
    whenUnreachable: "retry",
  });
  if ("outcome" in answer) return { reply: ("reply" in answer && answer.reply) || answer.outcome };
  // The answer's text may repeat the event, which may name a person, so it stays out of the log.
  return answer.ok ? undefined : { reply: String(answer.status), retryAfterMs: retryAfterMs(answer) };
}
