import type { z } from "zod";
import type { Feedback } from "../../../shared/channels/feedback.js";
import { readAddress, requireAddress } from "../../../shared/pipeline/consent/addresses.js";
import { unsubscribe } from "../../../shared/pipeline/consent/preferences.js";
import { listUnsubscribes, removeUnsubscribes, type Subscriber } from "../../../shared/pipeline/consent/records.js";
import { findPersonEverNamed } from "../../../shared/pipeline/ingest/traces.js";
import { noSuchPerson } from "../../../shared/pipeline/people/find.js";
import { recordFeedback } from "../../../shared/pipeline/results/feedback.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { dated } from "../present/people.js";
import { listOf } from "../schemas/common.js";
import {
  feedbackRequestSchema,
  feedbackResultSchema,
  scopeSchema,
  subscriberParamsSchema,
} from "../schemas/consent.js";
import { unsubscribeSchema } from "../schemas/people.js";

const route = section("Consent");
const common = { params: subscriberParamsSchema, response: { 200: listOf(unsubscribeSchema) } };
const UNSUBSCRIBES = "/v1/people/:person/unsubscribes";

const MEANINGS: Record<z.infer<typeof feedbackRequestSchema>["type"], Feedback> = {
  delivered: { news: "delivered" },
  soft_bounce: { news: "bounced" },
  hard_bounce: { news: "bounced", suppress: "hard_bounce" },
  complaint: { news: "complained", suppress: "complaint" },
};

export function consentRoutes(api: Api, dearly: Dearly): void {
  const { project } = dearly;
  const list = async (who: Subscriber) => ({ items: (await listUnsubscribes(dearly, who)).map(dated) });

  api.get(UNSUBSCRIBES, route("listUnsubscribes", "send", "List what someone has left", common), async ({ params }) =>
    list(await subscriberNamed(dearly, params.person)),
  );

  api.post(
    UNSUBSCRIBES,
    route("unsubscribePerson", "send", "Unsubscribe someone", { ...common, body: scopeSchema }),
    async ({ params, body }) => {
      const who = await subscriberNamed(dearly, params.person);
      await unsubscribe(dearly, who, { ...body, source: "api" });
      return list(who);
    },
  );

  api.delete(
    UNSUBSCRIBES,
    route("resubscribePerson", "send", "Undo one unsubscribe, or with no channel or topic all of them", {
      ...common,
      querystring: scopeSchema,
    }),
    async ({ params, query }) => {
      const who = await subscriberNamed(dearly, params.person);
      await removeUnsubscribes(dearly, who, (query.channel ?? query.topic) ? query : undefined);
      return list(who);
    },
  );

  api.post(
    "/v1/feedback",
    route("reportFeedback", "send", "Report a delivery, bounce or complaint from any provider", {
      body: feedbackRequestSchema,
      response: { 200: feedbackResultSchema },
    }),
    ({ body }) =>
      recordFeedback(dearly, {
        ...MEANINGS[body.type],
        id: body.id && `api ${body.type} ${body.id}`,
        deliveryId: body.delivery,
        providerMessageId: body.provider_message_id,
        address: body.address && requireAddress(project, body.address),
        detail: body.detail ?? undefined,
      }),
  );
}

/** People who were only ever in audience files have no profile, and are known by their address. */
async function subscriberNamed({ db }: Dearly, name: string): Promise<Subscriber> {
  // With no default country, so that a mistyped id of digits is not taken for a phone number.
  const address = readAddress({}, name);
  const person = await findPersonEverNamed(db, name);
  if (!person && address === undefined) throw noSuchPerson(name);
  return { personId: person?.id, addresses: address === undefined ? [] : [address] };
}
