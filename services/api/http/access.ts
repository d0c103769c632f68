import rateLimit from "@fastify/rate-limit";
import { SECOND } from "../../../shared/core/duration.js";
import { covers } from "../../../shared/pipeline/access/keys.js";
import type { Callers } from "./callers.js";
import { HttpError } from "./problems.js";
import { outranks, roleFor } from "./roles.js";
import type { Api } from "./types.js";

/** Checks each request's key, rate and scope before its body is read. No route can be added without saying its scope. */
export async function guardRoutes(api: Api, callers: Callers, requestsPerSecond: number): Promise<void> {
  api.addHook("onRoute", ({ method, url, config }) => {
    if (!config?.access) throw new Error(`${String(method)} ${url} must say who may call it, in config.access`);
  });

  await api.register(rateLimit, { global: false });
  const countRequest = api.createRateLimit({
    max: requestsPerSecond,
    timeWindow: SECOND,
    keyGenerator: (request) => request.caller?.id ?? request.ip,
  });

  api.decorateRequest("caller", null);
  api.addHook("onRequest", async (request, reply) => {
    const access = request.is404 ? "public" : (request.routeOptions.config.access ?? "admin");
    if (access !== "public") request.caller = (await callers.of(request)) ?? null;

    const rate = await countRequest(request);
    if (!rate.isAllowed && rate.isExceeded) {
      reply.header("retry-after", 1);
      throw new HttpError(
        429,
        "rate_limited",
        `Over ${requestsPerSecond} requests a second. Slow down, or use batches.`,
      );
    }
    if (access === "public") return;

    reply.header("cache-control", "no-store");
    if (!request.caller) {
      reply.header("www-authenticate", "Bearer");
      throw unauthorized(request.headers.authorization !== undefined);
    }
    const { role } = request.caller;
    if (role) {
      const needed = roleFor(request.routeOptions);
      if (outranks(needed, role))
        throw new HttpError(403, "forbidden", `This needs the role of ${needed}, and yours is ${role}. Ask an admin.`);
    } else if (!covers(request.caller.scope, access)) {
      const message = `This needs a key with the ${access} scope, and yours has ${request.caller.scope}.`;
      throw new HttpError(403, "forbidden", `${message} Make one with \`dearly keys\`.`);
    }
  });
}

export function unauthorized(gaveKey: boolean): HttpError {
  const cause = gaveKey ? "The API key is unknown or revoked." : 'Send an API key, as "Authorization: Bearer KEY".';
  return new HttpError(401, "unauthorized", `${cause} Make one with \`dearly keys\`.`);
}
