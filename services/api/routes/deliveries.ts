import type { z } from "zod";
import { showMessage } from "../../../shared/message/preview.js";
import { requirePerson } from "../../../shared/pipeline/people/find.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { OUTBOX } from "../../../shared/pipeline/runtime/routes.js";
import { getDelivery, listDeliveries, showDelivery } from "../../../shared/pipeline/sends/deliveries.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { presentDelivery, presentDeliveryDetail } from "../present/sends.js";
import { idParamsSchema, type Page, pageOf } from "../schemas/common.js";
import {
  deliveriesQuerySchema,
  type Delivery,
  deliveryDetailSchema,
  deliverySchema,
  type OutboxItem,
  outboxItemSchema,
  outboxQuerySchema,
  deliveryMessageSchema,
} from "../schemas/deliveries.js";

const route = section("Deliveries");
const params = idParamsSchema;
const EXCERPT_LENGTH = 140;

export function deliveryRoutes(api: Api, dearly: Dearly): void {
  async function search({ person, ...query }: z.output<typeof deliveriesQuerySchema>): Promise<Page<Delivery>> {
    const personId = person === undefined ? undefined : (await requirePerson(dearly.db, person)).id;
    return presentPage(await listDeliveries(dearly, { ...query, personId }), presentDelivery);
  }

  api.get(
    "/v1/deliveries",
    route("listDeliveries", "send", "Search deliveries, newest first", {
      querystring: deliveriesQuerySchema,
      response: { 200: pageOf(deliverySchema) },
    }),
    ({ query }) => search(query),
  );

  api.get(
    "/v1/deliveries/:id",
    route("getDelivery", "send", "Read a delivery and its history", {
      params,
      response: { 200: deliveryDetailSchema },
    }),
    async ({ params }) => presentDeliveryDetail(await getDelivery(dearly, params.id)),
  );

  api.get(
    "/v1/deliveries/:id/message",
    route("getDeliveryMessage", "send", "Show a delivery's message", {
      params,
      response: { 200: deliveryMessageSchema },
    }),
    async ({ params }) => {
      const rendered = await showDelivery(dearly, params.id);
      const { note } = rendered;
      return rendered.ok
        ? { ok: true, messages: showMessage(rendered.message), problems: [], warnings: [], note }
        : { ok: false, messages: {}, problems: rendered.problems, warnings: [], note };
    },
  );

  api.get(
    "/v1/outbox",
    route("listOutboxMessages", "send", "List the messages in the local outbox", {
      querystring: outboxQuerySchema,
      response: { 200: pageOf(outboxItemSchema) },
    }),
    async ({ query }) => {
      const page = await search({ provider: OUTBOX, ...query, status: "sent" });
      const items: OutboxItem[] = [];
      // In turn, so that a long page does not take every connection.
      for (const delivery of page.items) items.push({ ...delivery, ...(await headlineOf(dearly, delivery)) });
      return { ...page, items };
    },
  );
}

async function headlineOf(dearly: Dearly, { id, to }: Delivery): Promise<Pick<OutboxItem, "title" | "excerpt">> {
  const isErased = to === null;
  const rendered = isErased ? undefined : await showDelivery(dearly, id);
  if (!rendered?.ok) return { title: null, excerpt: null };
  const { email, sms, push, in_app, webhook } = showMessage(rendered.message);
  const text = email
    ? (email.preheader ?? email.text)
    : webhook
      ? JSON.stringify(webhook.body)
      : (sms ?? push ?? in_app)?.body;
  return {
    title: email?.subject ?? (push ?? in_app)?.title ?? null,
    excerpt: text?.replace(/\s+/g, " ").trim().slice(0, EXCERPT_LENGTH).toWellFormed() ?? null,
  };
}
