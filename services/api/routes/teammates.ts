import type { FastifyRequest } from "fastify";
import { messageOf } from "../../../shared/core/errors.js";
import { type Actor, listAuditLog } from "../../../shared/pipeline/access/audit-log.js";
import * as teammates from "../../../shared/pipeline/access/teammates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { unauthorized } from "../http/access.js";
import { type Callers, otherOrigin } from "../http/callers.js";
import { HttpError } from "../http/problems.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { timeOrNull } from "../present/page.js";
import { listOf, noContentSchema, pageOf } from "../schemas/common.js";
import {
  auditEntrySchema,
  auditQuerySchema,
  type Invitation,
  invitationSchema,
  inviteRequestSchema,
  linkRequestSchema,
  removalQuerySchema,
  roleRequestSchema,
  type Teammate,
  teammateParamsSchema as params,
  teammateSchema,
} from "../schemas/teammates.js";

const route = section("Access");
const MOST_PENDING_LINKS = 100;

export function teammateRoutes(api: Api, dearly: Dearly, callers: Callers): void {
  memberRoutes(api, dearly);
  linkRoute(api, dearly, callers);

  api.get(
    "/v1/audit-log",
    route("listAuditEntries", "admin", "List who did what, newest first", {
      querystring: auditQuerySchema,
      response: { 200: pageOf(auditEntrySchema) },
    }),
    async ({ query }) => {
      const { items, nextCursor } = await listAuditLog(dearly, query);
      const entries = items.map(({ at, actorId, ...entry }) => ({ ...entry, at: at.toISOString(), actor_id: actorId }));
      return { items: entries, next_cursor: nextCursor };
    },
  );
}

function memberRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/teammates",
    route("listTeammates", "admin", "List teammates", { response: { 200: listOf(teammateSchema) } }),
    async () => ({ items: (await teammates.listTeammates(dearly)).map(presentTeammate) }),
  );

  api.post(
    "/v1/teammates",
    route("inviteTeammate", "admin", "Invite a teammate", {
      body: inviteRequestSchema,
      response: { 201: invitationSchema },
    }),
    async (request, reply) => {
      const { email, role } = request.body;
      return reply.code(201).send(presentInvitation(await teammates.inviteTeammate(dearly, by(request), email, role)));
    },
  );

  api.post(
    "/v1/teammates/:teammate/link",
    route("reinviteTeammate", "admin", "Give a teammate a new link", { params, response: { 200: invitationSchema } }),
    async (request) =>
      presentInvitation(await teammates.reinviteTeammate(dearly, by(request), request.params.teammate)),
  );

  api.put(
    "/v1/teammates/:teammate",
    route("changeTeammateRole", "admin", "Change a teammate's role", {
      params,
      body: roleRequestSchema,
      response: { 200: teammateSchema },
    }),
    async (request) =>
      presentTeammate(await teammates.changeRole(dearly, by(request), request.params.teammate, request.body.role)),
  );

  api.delete(
    "/v1/teammates/:teammate",
    route("removeTeammate", "admin", "Remove a teammate, and end their sessions", {
      params,
      querystring: removalQuerySchema,
      response: { 204: noContentSchema },
    }),
    (request, reply) =>
      noContent(reply, teammates.removeTeammate(dearly, by(request), request.params.teammate, request.query)),
  );
}

function linkRoute(api: Api, dearly: Dearly, callers: Callers): void {
  const pending = new Set<Promise<unknown>>();
  api.addHook("onClose", async () => void (await Promise.all(pending)));

  api.post(
    "/v1/session/link",
    route("requestSignInLink", "public", "Email a teammate a link that signs in", {
      description: "The answer is the same for every address.",
      body: linkRequestSchema,
      response: { 204: noContentSchema },
    }),
    async (request, reply) => {
      if (request.headers.origin !== undefined && !callers.isSameOrigin(request)) throw otherOrigin();
      if (pending.size >= MOST_PENDING_LINKS) throw new HttpError(429, "rate_limited", "Try again in a minute.");
      // Not awaited, so that the time of the answer does not tell a teammate from a stranger.
      const sending: Promise<unknown> = teammates
        .sendSignInLink(dearly, request.body.email)
        .catch((error: unknown) => dearly.log.warn({ error: messageOf(error) }, "A sign-in link could not be made"))
        .finally(() => pending.delete(sending));
      pending.add(sending);
      return reply.code(204).send();
    },
  );
}

function by({ caller }: FastifyRequest): Actor {
  if (!caller) throw unauthorized(false);
  return caller;
}

function presentTeammate({ invitedAt, signedInAt, ...teammate }: teammates.Teammate): Teammate {
  return { ...teammate, invited_at: invitedAt.toISOString(), signed_in_at: timeOrNull(signedInAt) };
}

function presentInvitation({ teammate, ...invitation }: teammates.Invitation): Invitation {
  return { ...presentTeammate(teammate), ...invitation };
}
