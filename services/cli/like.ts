import { DearlyError } from "../../shared/core/errors.js";
import type { AudienceRef } from "../../shared/pipeline/people/audience.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { contentOfSend, getDraft } from "../../shared/pipeline/sends/saved-drafts.js";
import type { SendRequest } from "../../shared/pipeline/sends/types.js";

/** Fills in, from a draft or an earlier send, what the flags leave out. */
export async function requestLike(
  dearly: Dearly,
  id: string,
  asked: Omit<SendRequest, "audience"> & { audience: AudienceRef | undefined },
): Promise<SendRequest> {
  const like = id.startsWith("draft_") ? (await getDraft(dearly, id)).content : await contentOfSend(dearly, id);
  const audience = asked.audience ?? (like.filter && { filter: like.filter });
  if (!audience)
    throw new DearlyError("invalid_input", `${id} has no filter to use again. Add --to FILE or --where FILTER.`);
  const { name = like.name, trigger = like.trigger, channels = like.channels, at = like.at } = asked;
  return { ...asked, audience, name, trigger, channels, at };
}
