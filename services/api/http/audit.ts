import type { FastifyRequest, preHandlerHookHandler, preSerializationHookHandler, RouteOptions } from "fastify";
import type { onSendHookHandler } from "fastify";
import { messageOf } from "../../../shared/core/errors.js";
import { isAttributes } from "../../../shared/core/json-file.js";
import { audit } from "../../../shared/pipeline/access/audit-log.js";
import { dearlyIdOf, findPerson } from "../../../shared/pipeline/people/find.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { changesSomething, GRAVE } from "./roles.js";
import type { Api } from "./types.js";

/** Changes to teammates write their own entries, and an upload or a draft matters only once it is used. */
const LEFT_OUT = /^\/v1\/(teammates|uploads|drafts)(\/|$)/;
/** These are logged in their own transaction, since batches and other services' routes ask for them too. */
const SELF_LOGGED = new Set<unknown>(["erasePerson", "unblockPerson"]);
/** Any other part of a path or an answer may be a recipient's own id, address or token. */
const SAFE_PARAMS = ["name", "type", "version"];
const HAS_SAFE_ID = /^\/v1\/(sends|keys|campaigns)(\/|$)/;
const LONGEST_TARGET = 300;

/**
 * Writes an entry in the audit log before a call that changed or exported something is answered. That is each such
 * call from the studio. From a key, it is only the grave ones and those of an admin, so sending costs no more.
 */
export function auditRoutes(api: Api, dearly: Dearly): void {
  api.addHook("onRoute", (route) => {
    const access = route.config?.access;
    if (SELF_LOGGED.has(route.schema?.operationId)) return;
    const isGrave = GRAVE.has(route.schema?.operationId);
    if (access === "public" || LEFT_OUT.test(route.url) || !(isGrave || changesSomething(route))) return;
    const { preHandler, preSerialization, onSend } = hooksFor(dearly, route, isGrave || access === "admin");
    route.preHandler = [route.preHandler ?? [], preHandler].flat();
    route.preSerialization = [route.preSerialization ?? [], preSerialization].flat();
    route.onSend = [route.onSend ?? [], onSend].flat();
  });
}

interface Hooks {
  preHandler: preHandlerHookHandler;
  preSerialization: preSerializationHookHandler;
  onSend: onSendHookHandler;
}

// The hooks take callbacks, so that a call that is not logged waits for no promise.
function hooksFor(dearly: Dearly, { method, url, schema }: RouteOptions, withKeys: boolean): Hooks {
  const action = schema?.operationId ?? `${String(method)} ${url}`;
  const ids = HAS_SAFE_ID.test(url) ? ["id"] : [];
  const targets = new WeakMap<FastifyRequest, string[]>();
  return {
    preHandler(request, _reply, done) {
      if (!withKeys && !request.caller?.bySession) return done();
      const [ref] = textsOf(request.params, ["person", "address"]);
      Promise.resolve(ref === undefined ? undefined : findPerson(dearly.db, ref)).then((person) => {
        const named = textsOf(request.params, [...SAFE_PARAMS, ...ids]);
        targets.set(request, person ? [...named, dearlyIdOf(person.id)] : named);
        done();
      }, done);
    },
    preSerialization(request, _reply, answer, done) {
      targets.get(request)?.push(...textsOf(answer, ["template", "dearly_id", ...ids]));
      done(null, answer);
    },
    onSend(request, reply, payload, done) {
      const { caller } = request;
      const parts = targets.get(request);
      if (!parts || !caller || reply.statusCode >= 300) return done(null, payload);
      const target = [...new Set(parts)].join(" ").slice(0, LONGEST_TARGET).toWellFormed() || null;
      const entry = { actor: caller.name, actorId: caller.id, action, summary: schema?.summary ?? action, target };
      // The work is done, so the caller must hear that it is.
      void audit(dearly, entry)
        .catch((error: unknown) =>
          dearly.log.error({ ...entry, error: messageOf(error) }, "The audit log missed an entry"),
        )
        .then(() => done(null, payload));
    },
  };
}

function textsOf(holder: unknown, keys: readonly string[]): string[] {
  return isAttributes(holder) ? keys.map((key) => holder[key]).filter((value) => typeof value === "string") : [];
}
