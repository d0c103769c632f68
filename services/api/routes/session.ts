import type { FastifyRequest } from "fastify";
import { SECOND } from "../../../shared/core/duration.js";
import { digestOf } from "../../../shared/pipeline/access/keys.js";
import { createSession, endSession, SESSION_MS, spendSignInToken } from "../../../shared/pipeline/access/sessions.js";
import { signInByLink } from "../../../shared/pipeline/access/teammates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { unauthorized } from "../http/access.js";
import { type Callers, LINK_CALLER, otherOrigin, teammateCaller } from "../http/callers.js";
import { HttpError } from "../http/problems.js";
import { section } from "../http/route.js";
import type { Api, Caller } from "../http/types.js";
import { sessionSchema, signInRequestSchema } from "../schemas/access.js";
import { noContentSchema } from "../schemas/common.js";

const route = section("Access");

export function sessionRoutes(api: Api, dearly: Dearly, callers: Callers): void {
  async function admit({ key, token = "" }: { key?: string; token?: string }): Promise<Caller> {
    if (key !== undefined) {
      const caller = await callers.withKey(digestOf(key));
      if (!caller) throw unauthorized(true);
      return caller;
    }
    if (await spendSignInToken(dearly, token)) return LINK_CALLER;
    throw new HttpError(
      401,
      "unauthorized",
      "This link was used or has expired. Ask for a new one, or sign in with an API key.",
    );
  }

  api.post(
    "/v1/session",
    route("createSession", "public", "Trade a key for a cookie", {
      body: signInRequestSchema,
      response: { 200: sessionSchema },
    }),
    async (request, reply) => {
      if (request.headers.origin !== undefined && !callers.isSameOrigin(request)) throw otherOrigin();
      const { key, token } = request.body;
      const linked = token === undefined ? undefined : await signInByLink(dearly, token);
      const caller = linked ? teammateCaller(linked.teammate) : await admit(request.body);
      const secret = linked?.secret ?? (await createSession(dearly, key ? digestOf(key) : null));
      const cookie = api.serializeCookie(callers.cookieName, secret, {
        path: "/",
        httpOnly: true,
        sameSite: "strict",
        secure: isHttps(request),
        maxAge: SESSION_MS / SECOND,
      });
      reply.header("set-cookie", cookie);
      return caller;
    },
  );

  api.get(
    "/v1/session",
    route("getSession", "ingest", "Who is calling", { response: { 200: sessionSchema } }),
    async ({ caller }) => {
      if (!caller) throw unauthorized(false);
      return caller;
    },
  );

  api.delete(
    "/v1/session",
    route("deleteSession", "ingest", "Sign out", { response: { 204: noContentSchema } }),
    async (request, reply) => {
      await endSession(dearly, callers.sessionSecret(request) ?? "");
      reply.header("set-cookie", api.serializeCookie(callers.cookieName, "", { path: "/", maxAge: 0 }));
      return reply.code(204).send();
    },
  );
}

/** Behind a proxy that ends TLS, only the page's origin shows it. */
function isHttps({ protocol, headers }: FastifyRequest): boolean {
  return protocol === "https" || (headers.origin?.startsWith("https:") ?? false);
}
