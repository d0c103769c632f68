import type { AddressInfo } from "node:net";
import cookie from "@fastify/cookie";
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from "fastify";
import { serializerCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import { MINUTE } from "../../shared/core/duration.js";
import { codeOf, DearlyError, messageOf } from "../../shared/core/errors.js";
import { createSignInToken } from "../../shared/pipeline/access/sessions.js";
import { Intake } from "../../shared/pipeline/ingest/intake.js";
import { startAlerts } from "../../shared/pipeline/results/alerts/alerts.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { startUpkeep } from "../../shared/pipeline/upkeep/start.js";
import { customerIoRoutes } from "./customerio/plugin.js";
import { guardRoutes } from "./http/access.js";
import { auditRoutes } from "./http/audit.js";
import { Callers } from "./http/callers.js";
import { readInput } from "./http/input.js";
import { describeRoutes } from "./http/openapi.js";
import { noSuchRoute, sendProblem } from "./http/problems.js";
import type { Api } from "./http/types.js";
import { guardUnsavedFeeds } from "./http/unsaved-feeds.js";
import { disarmViewersLinks } from "./http/viewer-links.js";
import { type HandOff, Metrics } from "./metrics.js";
import { publicRoutes } from "./public/plugin.js";
import { alertRoutes } from "./routes/alerts.js";
import { audienceRoutes } from "./routes/audiences.js";
import { campaignRetryRoutes } from "./routes/campaign-retries.js";
import { campaignSourceRoutes } from "./routes/campaign-sources.js";
import { campaignRoutes } from "./routes/campaigns.js";
import { collectionRoutes } from "./routes/collections.js";
import { consentRoutes } from "./routes/consent.js";
import { deliveryRoutes } from "./routes/deliveries.js";
import { designRoutes } from "./routes/design.js";
import { healthRoutes } from "./routes/health.js";
import { inboxRoutes } from "./routes/inbox.js";
import { ingestRoutes } from "./routes/ingest.js";
import { keyRoutes } from "./routes/keys.js";
import { objectRoutes } from "./routes/objects.js";
import { peopleRoutes } from "./routes/people.js";
import { reportRoutes } from "./routes/reports.js";
import { segmentRoutes } from "./routes/segments.js";
import { planningRoutes } from "./routes/planning.js";
import { rehearsalRoutes } from "./routes/rehearsal.js";
import { sendRoutes } from "./routes/sends.js";
import { sessionRoutes } from "./routes/session.js";
import { setupRoutes } from "./routes/setup.js";
import { simulationRoutes } from "./routes/simulation.js";
import { statusRoutes } from "./routes/status.js";
import { suppressionRoutes } from "./routes/suppressions.js";
import { teammateRoutes } from "./routes/teammates.js";
import { templateRoutes } from "./routes/templates.js";
import { segmentTrackingRoutes, withSegmentPrefix } from "./segment/plugin.js";
import { studio } from "./studio/plugin.js";
import { TaskRunner } from "./tasks/runner.js";

/** Room for a percent-encoded Web Push endpoint or a signed token. */
const MAX_PARAMETER_LENGTH = 8192;

export interface ServeOptions {
  /** Serves only /healthz, /readyz and /metrics, as a worker needs. */
  statusOnly?: boolean;
}

export interface Server {
  url: string;
  /** A link that signs in to the studio, once. */
  signInLink(): Promise<string>;
  /** For a worker in this process, so that /metrics has its providers' latency. */
  onHandOff: (handOff: HandOff) => void;
  /** Answers the requests in hand, then stops. */
  close(): Promise<void>;
}

export async function buildServer(
  dearly: Dearly,
  options: ServeOptions = {},
  metrics = new Metrics(dearly),
): Promise<FastifyInstance> {
  const { limits, trustProxy } = dearly.project.api;
  const api: Api = Fastify({
    loggerInstance: dearly.log as FastifyBaseLogger,
    // Paths hold people's addresses and signed tokens.
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: limits.bodyBytes,
    requestTimeout: 10 * MINUTE,
    trustProxy,
    routerOptions: { maxParamLength: MAX_PARAMETER_LENGTH },
    rewriteUrl: withSegmentPrefix,
    frameworkErrors: sendProblem,
  }).withTypeProvider<ZodTypeProvider>();

  api.setErrorHandler(sendProblem);
  api.setNotFoundHandler(noSuchRoute);
  api.setSerializerCompiler(serializerCompiler);
  readInput(api);
  await api.register(cookie, { hook: false });
  const callers = new Callers(dearly);
  await guardRoutes(api, callers, limits.requestsPerSecond);
  guardUnsavedFeeds(api, dearly);
  auditRoutes(api, dearly);
  disarmViewersLinks(api, dearly);
  await describeRoutes(api);

  healthRoutes(api, dearly, metrics);
  if (options.statusOnly) return api;

  const tasks = new TaskRunner(dearly);
  metrics.watch(tasks);
  // Before Fastify waits for the requests in hand, of which a preflight may take minutes.
  api.addHook("preClose", async () => tasks.refuseMore());
  api.addHook("onClose", () => tasks.close());

  const intake = new Intake(dearly);
  ingestRoutes(api, dearly, intake);
  peopleRoutes(api, dearly);
  objectRoutes(api, dearly, intake);
  audienceRoutes(api, dearly, tasks);
  templateRoutes(api, dearly, tasks);
  designRoutes(api, dearly);
  rehearsalRoutes(api, dearly, tasks);
  collectionRoutes(api, dearly);
  simulationRoutes(api, dearly, tasks);
  campaignSourceRoutes(api, dearly);
  sendRoutes(api, dearly, tasks);
  planningRoutes(api, dearly, tasks);
  deliveryRoutes(api, dearly);
  reportRoutes(api, dearly);
  inboxRoutes(api, dearly);
  consentRoutes(api, dearly);
  suppressionRoutes(api, dearly);
  campaignRoutes(api, dearly, tasks);
  segmentRoutes(api, dearly);
  campaignRetryRoutes(api, dearly);
  statusRoutes(api, dearly);
  setupRoutes(api, dearly);
  alertRoutes(api, dearly);
  customerIoRoutes(api, dearly, intake, tasks);
  segmentTrackingRoutes(api, dearly, intake);
  sessionRoutes(api, dearly, callers);
  keyRoutes(api, dearly);
  teammateRoutes(api, dearly, callers);
  await api.register(publicRoutes, { dearly });
  await api.register(studio);
  return api;
}

/** Listens on the project's host and port. */
export async function serve(dearly: Dearly, options: ServeOptions = {}): Promise<Server> {
  const { host, port } = dearly.project;
  const metrics = new Metrics(dearly);
  const api = await buildServer(dearly, options, metrics);
  await api.ready();
  try {
    await api.listen({ host, port });
  } catch (cause) {
    await api.close();
    const code = codeOf(cause);
    const reason = code === "EADDRINUSE" ? "another program has that port" : messageOf(cause);
    const portSetting = options.statusOnly ? "--port" : "PORT";
    const fix = `Set ${code === "EADDRINUSE" || code === "EACCES" ? portSetting : "DEARLY_HOST"} to choose another.`;
    const message = `Cannot listen on ${host}:${port}: ${reason}. ${fix}`;
    throw new DearlyError("invalid_config", message, { cause });
  }

  const upkeep = startUpkeep(dearly);
  const alerts = startAlerts(dearly);
  const url = `http://${reachableHost(host)}:${(api.server.address() as AddressInfo).port}`;
  return {
    url,
    // In the fragment, which browsers never send, so that no log holds the token.
    signInLink: async () => `${url}/studio/#token=${await createSignInToken(dearly)}`,
    onHandOff: metrics.onHandOff,
    async close() {
      // A connection that is busy now would otherwise be kept alive after its answer, for over a minute.
      const sweep = setInterval(() => api.server.closeIdleConnections(), 50);
      await Promise.all([api.close(), upkeep.stop(), alerts.stop()]).finally(() => clearInterval(sweep));
    },
  };
}

function reachableHost(host: string): string {
  if (host === "0.0.0.0" || host === "::") return "localhost";
  return host.includes(":") ? `[${host}]` : host;
}
