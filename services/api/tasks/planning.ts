import type { z } from "zod";
import { DAY } from "../../../shared/core/duration.js";
import { audienceInWords } from "../../../shared/pipeline/sends/choices.js";
import { findRepeats } from "../../../shared/pipeline/sends/repeats.js";
import { withAudience } from "../audiences/resolve.js";
import { presentSend } from "../present/sends.js";
import type { Repeats } from "../schemas/planning.js";
import type { sendRequestSchema } from "../schemas/sends.js";
import { templateRefOf } from "../templates/refs.js";
import { isSmallAudience } from "./sizes.js";
import { defineTask } from "./task.js";

export const countRepeats = defineTask({
  isSmall: isSmallAudience,
  run: (dearly, body: z.output<typeof sendRequestSchema>) =>
    withAudience(dearly, body, async (audience): Promise<Repeats> => {
      const request = { template: templateRefOf(body.template), audience, channels: body.channels };
      const { reached = 0, sampled = 0, earlier } = (await findRepeats(dearly, request, DAY)) ?? {};
      return { audience: audienceInWords(audience), reached, sampled, earlier: earlier ? presentSend(earlier) : null };
    }),
});
