import type { FastifyInstance } from "fastify";
import { UnverifiedCallback } from "../../../shared/channels/callbacks.js";
import { Callbacks } from "../../../shared/pipeline/results/callbacks.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "../http/problems.js";
import { PUBLIC } from "./route.js";

/** SendGrid posts its events in lists of up to 768 KB. */
const MAX_BODY_BYTES = 2 * 1024 * 1024;

interface Callback {
  Params: { service: string; provider: string };
  Body: Buffer | undefined;
}

/** Where providers report. They have no API key, and sign each call or give a password instead. */
export function callbackRoutes(api: FastifyInstance, dearly: Dearly): void {
  const callbacks = new Callbacks(dearly);
  api.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", { parseAs: "buffer" }, async (_request: unknown, body: Buffer) => body);

    const options = { ...PUBLIC, bodyLimit: MAX_BODY_BYTES };
    scope.post<Callback>("/callbacks/:service/:provider", options, async (request, reply) => {
      const { publicUrl = `${request.protocol}://${request.host}` } = dearly.project;
      try {
        const answer = await callbacks.receive(request.params.service, request.params.provider, {
          url: URL.parse(publicUrl + request.url),
          header: (name) => String(request.headers[name] ?? ""),
          body: request.body ?? Buffer.alloc(0),
        });
        // Mailgun and Postmark take only a 200 for success.
        reply.code(answer?.status ?? 200);
        if (answer?.type) reply.type(answer.type);
        return answer?.body ?? "";
      } catch (error) {
        if (!(error instanceof UnverifiedCallback)) throw error;
        if (error.proof === "signature")
          throw new HttpError(403, "bad_signature", `The signature is not valid. ${error.message}`);
        // After a 403, Postmark would not try again once the password is right.
        reply.header("www-authenticate", 'Basic realm="Dearly"');
        throw new HttpError(401, "unauthorized", `The password is not right. ${error.message}`);
      }
    });
  });
}
