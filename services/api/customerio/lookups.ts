import { z } from "zod";
import { SECOND } from "../../../shared/core/duration.js";
import type { DeliveryStatus } from "../../../shared/core/vocabulary.js";
import { dearlyIdOf, requirePerson } from "../../../shared/pipeline/people/find.js";
import { findPeople } from "../../../shared/pipeline/people/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getDelivery, showDelivery } from "../../../shared/pipeline/sends/deliveries.js";
import type { DeliveryDetail } from "../../../shared/pipeline/sends/types.js";
import type { Api } from "../http/types.js";
import { loadPersonDetail } from "../present/people.js";
import { idParamsSchema } from "../schemas/common.js";
import { personParamsSchema } from "../schemas/people.js";
import { personNamed } from "./identifiers.js";

const idTypeSchema = z.object({ id_type: z.enum(["id", "email", "cio_id"]).default("id") });

/** An uncertain delivery is neither sent nor failed, and Customer.io's nearest word for that is "attempted". */
const METRICS: Partial<Record<DeliveryStatus, string>> = {
  sent: "sent",
  failed: "failed",
  skipped: "undeliverable",
  uncertain: "attempted",
};
const EVENT_METRICS: Record<string, string> = {
  delivered: "delivered",
  bounced: "bounced",
  complained: "spammed",
  opened: "opened",
  clicked: "clicked",
  unsubscribed: "unsubscribed",
  converted: "converted",
};

export function lookupRoutes(api: Api, dearly: Dearly): void {
  const { db } = dearly;

  api.get(
    "/v1/messages/:id",
    { config: { access: "send" }, schema: { params: idParamsSchema } },
    async ({ params }) => {
      const delivery = await getDelivery(dearly, params.id);
      const [person] = await findPeople(dearly, { ids: delivery.personId === null ? [] : [delivery.personId] });
      return {
        message: {
          id: delivery.id,
          customer_id: person?.externalId ?? null,
          recipient: delivery.to,
          subject: await subjectOf(dearly, delivery),
          type: delivery.channel,
          created: secondsOf(delivery.createdAt),
          failure_message: delivery.reason && (delivery.problems[0]?.message ?? delivery.reply ?? delivery.reason),
          metrics: metricsOf(delivery),
        },
      };
    },
  );

  api.get(
    "/v1/customers/:person/attributes",
    { config: { access: "admin" }, schema: { params: personParamsSchema, querystring: idTypeSchema } },
    async ({ params, query }) => {
      const person = await requirePerson(db, await personNamed(db, { [query.id_type]: params.person }));
      const { id, email, attributes, devices, consent } = await loadPersonDetail(dearly, person);
      const asText = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
      return {
        customer: {
          id,
          identifiers: { id, email, cio_id: dearlyIdOf(person.id) },
          attributes: Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, asText(value)])),
          unsubscribed: consent.unsubscribes.some(
            ({ channel, topic }) => topic === "*" && (channel === "*" || channel === "email"),
          ),
          devices: devices
            .filter((device) => device.retired_at === null)
            .map(({ token, platform, registered_at }) => ({
              id: token,
              platform,
              last_used: secondsOf(new Date(registered_at)),
            })),
        },
      };
    },
  );
}

async function subjectOf(dearly: Dearly, { id, channel, to }: DeliveryDetail): Promise<string | null> {
  if (channel !== "email" || to === null) return null;
  const rendered = await showDelivery(dearly, id);
  return rendered.ok && rendered.message.channel === "email" ? rendered.message.subject : null;
}

function metricsOf({ createdAt, finishedAt, status, timeline }: DeliveryDetail): Record<string, number> {
  const reached: [string | undefined, Date | null][] = [
    ["created", createdAt],
    [METRICS[status], finishedAt],
    // Reversed, so that the first of each is the one that stays.
    ...timeline.toReversed().map(({ event, at }): [string | undefined, Date] => [EVENT_METRICS[event], at]),
  ];
  return Object.fromEntries(reached.flatMap(([metric, at]) => (metric && at ? [[metric, secondsOf(at)]] : [])));
}

function secondsOf(time: Date): number {
  return Math.floor(time.getTime() / SECOND);
}
