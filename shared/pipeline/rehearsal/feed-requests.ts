import { createHash } from "node:crypto";
import { DearlyError } from "../../core/errors.js";
import type { CompiledTemplate } from "../../message/types.js";
import { feedsToFetch, requestInput } from "../render/data.js";
import { requestKey, requestOf } from "../render/feeds/client.js";
import type { Candidate } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";

/** More than this could be felt by someone's service, so a rehearsal asks first. */
export const MANY_REQUESTS = 100;
/** Past these, a request that has not been seen is counted each time, so that memory stays bounded. */
const MOST_REMEMBERED = 500_000;

export interface FeedRequestOptions {
  /** Whether it may make over 100 requests to feeds, or a function that is asked with their number. Default: no. */
  allowManyRequests?: boolean | ((requests: number) => boolean | Promise<boolean>);
}

/**
 * Counts the requests that rendering for some candidates would make, and makes none. `pages` has the candidates of each person, and is called only if a
 * template has feeds.
 * @throws DearlyError if they are many, and that is not allowed.
 */
export async function countFeedRequests(
  { project }: Dearly,
  templates: readonly CompiledTemplate[],
  pages: () => AsyncIterable<readonly (readonly Candidate[])[]>,
  { allowManyRequests: allow = false, signal }: FeedRequestOptions & { signal?: AbortSignal },
): Promise<number | undefined> {
  const needs = templates.flatMap((template) => (template.needs?.feeds.length ? template.needs : []));
  if (needs.length === 0) return undefined;

  const seen = new Set<string>();
  let count = 0;
  for await (const page of pages()) {
    signal?.throwIfAborted();
    for (const candidate of page.flat()) {
      for (const feed of needs.flatMap((need) => feedsToFetch(need, candidate))) {
        const request = requestOf(feed, requestInput(project, candidate), project);
        if (Array.isArray(request)) continue;
        const key = createHash("sha1").update(requestKey(request)).digest("base64");
        if (feed.cacheMs === 0 || !seen.has(key)) count++;
        if (seen.size < MOST_REMEMBERED) seen.add(key);
      }
    }
  }
  if (count <= MANY_REQUESTS || (typeof allow === "function" ? await allow(count) : allow)) return count;

  const message = `This would make ${count.toLocaleString("en")} requests to the template's feeds`;
  const fix = "To go ahead, add --allow-many-requests, or in the API allow_many_requests.";
  throw new DearlyError("invalid_input", `${message}, so none was made. ${fix}`, {
    problems: [{ code: "many_requests", message }],
  });
}
