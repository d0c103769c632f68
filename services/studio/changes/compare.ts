import { post, problemsOf } from "../api/client.js";
import type { Diff } from "../api/planning-types.js";

const COMPARED = 500;
/** Few enough that a template's feeds may be asked without leave. */
const COMPARED_WITH_FEEDS = 20;

/** Diffs a template for its newest deliveries. */
export function compareRecent(body: object): Promise<Diff> {
  return post<Diff>("/diff", { ...body, recent: COMPARED }).catch((error: unknown) => {
    if (!problemsOf(error).some(({ code }) => code === "many_requests")) throw error;
    return post<Diff>("/diff", { ...body, recent: COMPARED_WITH_FEEDS });
  });
}
