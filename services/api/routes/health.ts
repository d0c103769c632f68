import { z } from "zod";
import { SECOND } from "../../../shared/core/duration.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { checkWritable } from "../../../shared/pipeline/runtime/storage.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import type { Metrics } from "../metrics.js";
import { healthSchema } from "../schemas/status.js";

const route = section("Status");
const response = { 200: healthSchema };
const OK = { status: "ok" } as const;

export function healthRoutes(api: Api, dearly: Dearly, metrics: Metrics): void {
  api.get("/healthz", route("getHealth", "public", "Whether the process runs", { response }), async () => OK);

  // Anyone may ask, so callers who come together share one check.
  let checking: Promise<void> | undefined;
  api.get("/readyz", route("getReadiness", "public", "Whether the database takes writes", { response }), async () => {
    await (checking ??= checkWritable(dearly).finally(() => (checking = undefined)));
    return OK;
  });

  api.addHook("onResponse", ({ method, routeOptions: { url } }, reply, done) => {
    if (url) metrics.onRequest({ method, route: url, status: reply.statusCode }, reply.elapsedTime / SECOND);
    done();
  });
  api.get(
    "/metrics",
    route("getMetrics", "ingest", "Metrics in Prometheus's text format", {
      produces: ["text/plain"],
      response: { 200: z.string() },
    }),
    async (_request, reply) => reply.type(metrics.contentType).send(await metrics.text()),
  );
}
