import { requirePerson } from "../../../shared/pipeline/people/find.js";
import { countUnread, deleteFromInbox, listInbox, markInbox } from "../../../shared/pipeline/people/inbox.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { readCursor } from "../../../shared/pipeline/runtime/paging.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { pageOfRows, timeOrNull } from "../present/page.js";
import {
  inboxMessageParamsSchema,
  inboxQuerySchema,
  inboxSchema,
  markRequestSchema,
  unreadSchema,
} from "../schemas/consent.js";
import { personParamsSchema } from "../schemas/people.js";

const route = section("Inbox");
const params = personParamsSchema;
const response = { 200: unreadSchema };

export function inboxRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/people/:person/inbox",
    route("listInboxMessages", "send", "List a person's in-app messages, newest first", {
      params,
      querystring: inboxQuerySchema,
      response: { 200: inboxSchema },
    }),
    async ({ params, query }) => {
      const { id } = await requirePerson(dearly.db, params.person);
      const wanted = { unreadOnly: query.unread, before: readCursor(query), limit: query.limit + 1 };
      const page = pageOfRows(
        await listInbox(dearly, id, wanted),
        query.limit,
        (message) => message.id,
        (message) => ({
          ...message.content,
          id: String(message.id),
          delivery: message.deliveryId,
          created_at: message.createdAt.toISOString(),
          read_at: timeOrNull(message.readAt),
        }),
      );
      return { ...page, unread: await countUnread(dearly, id) };
    },
  );

  api.post(
    "/v1/people/:person/inbox/read",
    route("markInboxMessages", "send", "Mark in-app messages as read or unread", {
      params,
      body: markRequestSchema,
      response,
    }),
    async ({ params, body }) => {
      const { id } = await requirePerson(dearly.db, params.person);
      await markInbox(dearly, id, body.read, body.ids?.map(Number));
      return { unread: await countUnread(dearly, id) };
    },
  );

  api.delete(
    "/v1/people/:person/inbox/:id",
    route("deleteInboxMessage", "send", "Delete an in-app message", { params: inboxMessageParamsSchema, response }),
    async ({ params }) => {
      const { id } = await requirePerson(dearly.db, params.person);
      await deleteFromInbox(dearly, id, Number(params.id));
      return { unread: await countUnread(dearly, id) };
    },
  );
}
