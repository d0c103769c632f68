import type { Project } from "../../../config/project.js";
import { DearlyError } from "../../../core/errors.js";
import type { CompiledTemplate } from "../../../message/types.js";
import { feedsToFetch, requestInput } from "../../render/data.js";
import { requestKey, requestOf } from "../../render/feeds/client.js";
import type { Candidate } from "../../render/prepare.js";
import { MANY_REQUESTS } from "../feed-requests.js";

/** Is told of each render before it is made. */
export type FeedGuard = (template: CompiledTemplate, candidate: Candidate) => void;

/** How many requests a simulation takes is known only as it goes, so it is stopped before the first too many. */
export function limitFeedRequests(project: Project): FeedGuard {
  const seen = new Set<string>();
  let count = 0;
  return ({ needs }, candidate) => {
    for (const feed of needs ? feedsToFetch(needs, candidate) : []) {
      const request = requestOf(feed, requestInput(project, candidate), project);
      if (Array.isArray(request) || (feed.cacheMs > 0 && seen.has(requestKey(request)))) continue;
      seen.add(requestKey(request));
      if (++count <= MANY_REQUESTS) continue;
      const message = `This would make over ${MANY_REQUESTS} requests to the templates' feeds`;
      const fix = "To go ahead, add --allow-many-requests, or in the API allow_many_requests.";
      throw new DearlyError("invalid_input", `${message}, so it was stopped. ${fix}`, {
        problems: [{ code: "many_requests", message }],
      });
    }
  };
}
