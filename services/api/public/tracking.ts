import type { FastifyInstance, FastifyRequest } from "fastify";
import { HitRecorder, type Visitor } from "../../../shared/pipeline/results/tracking/recorder.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { sendApology } from "./apology.js";
import { PUBLIC, type PublicRoute } from "./route.js";

/** One transparent pixel. */
const GIF = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");
const PRIVATE = { "cache-control": "no-store", "referrer-policy": "no-referrer", "x-robots-tag": "noindex" };

/** Tracked links and pixels. Neither waits for the database. */
export function trackingRoutes(api: FastifyInstance, dearly: Dearly): void {
  const hits = new HitRecorder(dearly);
  api.addHook("onClose", () => hits.stop());

  api.get<PublicRoute<"token">>("/c/:token", PUBLIC, (request, reply) => {
    const location = hits.click(request.params.token, visitorOf(request));
    if (location === undefined) void sendApology(dearly.project, reply, 404, "broken");
    else void reply.code(302).headers(PRIVATE).header("location", location).send();
  });

  api.get<PublicRoute<"token">>("/o/:token", PUBLIC, (request, reply) => {
    const isOurs = hits.open(request.params.token, visitorOf(request));
    void reply
      .code(isOurs ? 200 : 404)
      .headers(PRIVATE)
      .type("image/gif")
      .send(GIF);
  });
}

function visitorOf({ method, headers }: FastifyRequest): Visitor {
  return { method, userAgent: headers["user-agent"], purpose: (headers["sec-purpose"] ?? headers.purpose)?.toString() };
}
