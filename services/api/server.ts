import type { AddressInfo } from "node:net";
import cookie from "@fastify/cookie";
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from "fastify";
import { serializerCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import { MINUTE } from "../../shared/core/duration.js";
import { codeOf, DearlyError, messageOf } from "../../shared/core/errors.js";
import type { Dearly } from "../../shared/pipeline/open.js";
import { createSignInToken } from "../../shared/store/keys/sessions.js";
import { guardRoutes } from "./http/access.js";
import { Callers } from "./http/callers.js";
import { readInput } from "./http/input.js";
import { describeRoutes } from "./http/openapi.js";
import { noSuchRoute, sendProblem } from "./http/problems.js";
import type { Api } from "./http/types.js";
import { healthRoutes } from "./routes/health.js";
import { keyRoutes } from "./routes/keys.js";
import { sessionRoutes } from "./routes/session.js";
import { studio } from "./studio/plugin.js";

/** Room for a percent-encoded Web Push endpoint or a signed token. */
const MAX_PARAMETER_LENGTH = 8192;

export interface Server {
  url: string;
  /** A link that signs in to the studio, once. */
  signInLink(): Promise<string>;
  /** Answers the requests in hand, then stops. */
  close(): Promise<void>;
}

export async function buildServer(dearly: Dearly): Promise<FastifyInstance> {
  const { limits, trustProxy } = dearly.project.api;
  const api: Api = Fastify({
    loggerInstance: dearly.log as FastifyBaseLogger,
    // Paths hold people's addresses and signed tokens.
    disableRequestLogging: true,
    bodyLimit: limits.bodyBytes,
    requestTimeout: 10 * MINUTE,
    trustProxy,
    routerOptions: { maxParamLength: MAX_PARAMETER_LENGTH },
    frameworkErrors: sendProblem,
  }).withTypeProvider<ZodTypeProvider>();

  api.setErrorHandler(sendProblem);
  api.setNotFoundHandler(noSuchRoute);
  api.setSerializerCompiler(serializerCompiler);
  readInput(api);
  await api.register(cookie, { hook: false });
  const callers = new Callers(dearly);
  await guardRoutes(api, callers, limits.requestsPerSecond);
  await describeRoutes(api);

  healthRoutes(api, dearly);
  sessionRoutes(api, dearly, callers);
  keyRoutes(api, dearly);
  await api.register(studio);
  return api;
}

/** Listens on the project's host and port. */
export async function serve(dearly: Dearly): Promise<Server> {
  const { host, port } = dearly.project;
  const api = await buildServer(dearly);
  await api.ready();
  try {
    await api.listen({ host, port });
  } catch (cause) {
    await api.close();
    const reason = codeOf(cause) === "EADDRINUSE" ? "another program has that port" : messageOf(cause);
    const message = `Cannot listen on ${host}:${port}: ${reason}. Set PORT to choose another.`;
    throw new DearlyError("invalid_config", message, { cause });
  }

  const url = `http://${reachableHost(host)}:${(api.server.address() as AddressInfo).port}`;
  return {
    url,
    // In the fragment, which browsers never send, so that no log holds the token.
    signInLink: async () => `${url}/studio/#token=${await createSignInToken(dearly.db)}`,
    close: () => api.close(),
  };
}

function reachableHost(host: string): string {
  if (host === "0.0.0.0" || host === "::") return "localhost";
  return host.includes(":") ? `[${host}]` : host;
}
