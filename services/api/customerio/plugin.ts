import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Intake } from "../../../shared/pipeline/ingest/intake.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError, problemOf } from "../http/problems.js";
import type { Api } from "../http/types.js";
import type { TaskRunner } from "../tasks/runner.js";
import { broadcastRoutes } from "./broadcasts.js";
import { lookupRoutes } from "./lookups.js";
import { trackRoutes } from "./track.js";
import { transactionalRoutes } from "./transactional.js";

/** Serves Customer.io's Track and App calls, so that its clients work once their URL is changed. */
export function customerIoRoutes(api: Api, dearly: Dearly, intake: Intake, tasks: TaskRunner): void {
  api.register(
    async (scope: FastifyInstance) => {
      scope.setErrorHandler(sendError);
      scope.setNotFoundHandler(unsupported);
      trackRoutes(scope, dearly, intake);
      transactionalRoutes(scope, dearly, intake);
      broadcastRoutes(scope, dearly, tasks);
      lookupRoutes(scope, dearly);
    },
    { prefix: "/customerio" },
  );
}

/** Its clients read only `meta.error`, and know a call that they got wrong as a 400. */
function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, detail, code, problems = [] } = problemOf(error, request);
  const isMistake = !(error instanceof HttpError) && (status === 409 || status === 422);
  const causes = code === "invalid_template" ? problems.map(({ message }) => `${message}.`) : [];
  reply.code(isMistake ? 400 : status).send({ meta: { error: [detail, ...causes].join(" ") } });
}

function unsupported({ method, url }: FastifyRequest): never {
  const call = `${method} ${url.split("?")[0]}`;
  throw new HttpError(
    404,
    "not_found",
    `Dearly does not support ${call}. docs/reference/customerio.md lists the calls that it does.`,
  );
}
