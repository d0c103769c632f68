import type { CompiledTemplate } from "../../message/types.js";
import type { Candidate, Ready, RenderAttempt, Unsendable } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { rehearse } from "./rehearse.js";

/**
 * Anyone may get any arm of a test, so the worst counts: a failure, or else a skip, or else the longest email.
 * `first` is what the first arm gave.
 */
export async function withOtherArms(
  dearly: Dearly,
  candidate: Candidate,
  attempt: RenderAttempt,
  [, ...others]: readonly CompiledTemplate[],
  first: Ready | Unsendable,
): Promise<Ready | Unsendable> {
  let worst = first;
  for (const template of others) {
    const result = await rehearse(dearly, candidate, { ...attempt, template });
    if (result.status !== "failed") {
      if (worst.status === "ready" && (result.status === "skipped" || lengthOf(result) > lengthOf(worst)))
        worst = result;
      continue;
    }
    const earlier = worst.status === "failed" ? worst.problems : [];
    const added = result.problems.filter(
      ({ file, message }) => !earlier.some((known) => known.file === file && known.message === message),
    );
    worst = { ...result, problems: [...earlier, ...added] };
  }
  return worst;
}

function lengthOf({ message }: Ready): number {
  return message.channel === "email" ? (message.html?.length ?? 0) : 0;
}
