import type { z } from "zod";
import { findStanding } from "../../../shared/pipeline/campaigns/catalog.js";
import { broadcast } from "../../../shared/pipeline/campaigns/fire.js";
import { type AudienceRef, warningsOf } from "../../../shared/pipeline/people/audience.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { withAudience } from "../audiences/resolve.js";
import { audienceIn, type Trigger } from "../customerio/broadcasts.js";
import { onceAcrossRetries, type SentRequest } from "../customerio/retries.js";
import type { broadcastRequestSchema } from "../schemas/campaigns.js";
import { isFew, isSmallAudience } from "./sizes.js";
import { defineTask } from "./task.js";

interface BroadcastCall {
  campaign: string;
  key: string | undefined;
  body: z.output<typeof broadcastRequestSchema>;
}

export const startBroadcast = defineTask({
  isSmall: (dearly, { campaign, body }) =>
    namesAudience(body) ? isSmallAudience(dearly, body) : hasSmallAudience(dearly, campaign),
  run(dearly, { campaign, key, body }: BroadcastCall, { beginStoring }) {
    async function start(
      audience?: AudienceRef,
    ): Promise<Awaited<ReturnType<typeof broadcast>> & { warnings: string[] }> {
      beginStoring();
      const started = await broadcast(dearly, campaign, { audience, trigger: body.trigger, key });
      return { ...started, warnings: audience ? [...warningsOf(audience)] : [] };
    }
    return namesAudience(body) ? withAudience(dearly, body, start) : start();
  },
});

interface CustomerIoCall {
  campaign: string;
  request: Omit<SentRequest, "socket"> & { body: Trigger };
}

export const triggerCustomerIoBroadcast = defineTask({
  async isSmall(dearly, { campaign, request: { body } }) {
    const listed = body.per_user_data ?? body.ids ?? body.emails;
    if (listed) return isFew(listed);
    const audience = await audienceIn(dearly, body);
    return audience && "filter" in audience ? isSmallAudience(dearly, audience) : hasSmallAudience(dearly, campaign);
  },
  async run(dearly, { campaign, request }: CustomerIoCall, { signal, beginStoring }) {
    const asked = { audience: await audienceIn(dearly, request.body), trigger: request.body.data ?? undefined };
    return onceAcrossRetries(dearly, { ...request, socket: { destroyed: false } }, async (transaction) => {
      // Only here, under the call's lock: a first attempt whose client hung up may have been overtaken by its retry.
      signal.throwIfAborted();
      beginStoring();
      const { id } = await broadcast(dearly, campaign, asked, { transaction });
      return { id };
    });
  },
});

function namesAudience({ to, upload, filter }: BroadcastCall["body"]): boolean {
  return (to ?? upload ?? filter) !== undefined;
}

async function hasSmallAudience(dearly: Dearly, ref: string): Promise<boolean> {
  const trigger = (await findStanding(dearly, ref)).campaign?.trigger;
  return isSmallAudience(dearly, { filter: trigger?.type === "broadcast" ? trigger.audience : undefined });
}
