import type { z } from "zod";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { diff } from "../../../shared/pipeline/rehearsal/diff.js";
import { withAudience } from "../audiences/resolve.js";
import { presentDiff } from "../present/diff.js";
import type { Diff, diffRequestSchema } from "../schemas/diff.js";
import { checkedSource, templateRefOf } from "../templates/refs.js";
import { defineTask } from "./task.js";

export const diffTemplate = defineTask({
  // Even for a few people it compiles two templates.
  isSmall: () => false,
  run(dearly, body: z.output<typeof diffRequestSchema>, control) {
    const { recent, send, trigger, channels } = body;
    const against = typeof body.against === "object" ? checkedSource(body.against) : body.against;
    const request = { template: templateRefOf(body.template), against, recent, send, trigger, channels };
    const compare = async (audience?: AudienceRef): Promise<Diff> =>
      presentDiff(
        await diff(dearly, { ...request, audience }, { ...control, allowManyRequests: body.allow_many_requests }),
      );
    return (body.to ?? body.upload ?? body.filter) === undefined ? compare() : withAudience(dearly, body, compare);
  },
});
