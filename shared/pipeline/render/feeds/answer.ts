import { FetchError, guardedFetch } from "../../../channels/http/guarded-fetch.js";
import { retryAfterMs } from "../../../channels/http/hand-off.js";
import { oneLine } from "../../../channels/results.js";
import { messageOf } from "../../../core/errors.js";
import { parseJson, storable } from "../../../core/json-file.js";
import type { Feed, FeedRequest } from "../../../message/data/feeds.js";

export type FeedAnswer =
  | { kind: "value"; value: unknown; length: number }
  /** Asking again would get the same. */
  | { kind: "refused"; code: "missing_data" | "bad_value" | "too_large"; cause: string; hint: string }
  /** `isOutage` if it would be so for any request, and not just for this one. */
  | { kind: "down"; cause: string; isOutage: boolean; afterMs?: number }
  /** It was not asked, since too many requests were waiting. */
  | { kind: "busy"; afterMs: number };

const OUTAGES = [429, 502, 503, 504];
const OR_OPTIONAL = "or set optional: true and give the template a default.";

/** Makes one request. What it says of a fault names the host and never the URL, which may hold a secret. */
export async function fetchFeed(feed: Feed, { url, headers }: FeedRequest, allowPrivate: boolean): Promise<FeedAnswer> {
  try {
    const options = { headers: { accept: "application/json", ...headers }, allowPrivate, timeoutMs: feed.timeoutMs };
    const answer = await guardedFetch(url, options);
    const { status, text } = answer;
    const cause = `${new URL(url).host} answered ${status}`;
    if (answer.ok) return status === 204 ? { kind: "value", value: null, length: 0 } : parsed(text, cause);
    if (status >= 500 || status === 408 || status === 429)
      return { kind: "down", cause, isOutage: OUTAGES.includes(status), afterMs: retryAfterMs(answer) };
    if (status >= 400) return { kind: "refused", code: "missing_data", cause, hint: `Check its URL, ${OR_OPTIONAL}` };
    const hint = "Redirects are not followed, since they could lead anywhere. Give the feed its final URL.";
    return { kind: "refused", code: "bad_value", cause: `${cause}, a redirect`, hint };
  } catch (error) {
    const cause = oneLine(messageOf(error));
    const fault = error instanceof FetchError ? error.fault : "no_answer";
    if (fault === "refused") return { kind: "refused", code: "bad_value", cause, hint: "Check its URL and headers." };
    if (fault === "too_large")
      return { kind: "refused", code: "too_large", cause, hint: "Have it give only what the template reads." };
    return { kind: "down", cause, isOutage: true };
  }
}

function parsed(text: string, cause: string): FeedAnswer {
  try {
    return { kind: "value", value: storable(parseJson(text)), length: text.length };
  } catch (error) {
    const fault = error instanceof SyntaxError ? "text that is not JSON" : "JSON that nests too deep";
    const hint = `Have it answer with plain JSON, ${OR_OPTIONAL}`;
    return { kind: "refused", code: "bad_value", cause: `${cause} with ${fault}`, hint };
  }
}
