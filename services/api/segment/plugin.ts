import type { IncomingMessage } from "node:http";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { FastifyRequest } from "fastify";
import { z } from "zod";
import { codeOf } from "../../../shared/core/errors.js";
import type { Intake } from "../../../shared/pipeline/ingest/intake.js";
import { applyTrackingCalls, droppedCalls } from "../../../shared/pipeline/ingest/tracking-calls.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { limitCount, parseBody } from "../http/input.js";
import { HttpError } from "../http/problems.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { attributesSchema, listOf } from "../schemas/common.js";
import { droppedCallsSchema } from "../schemas/dropped-calls.js";
import { CALL_TYPES, readCall } from "./calls.js";
import { instantSchema } from "./times.js";

const PREFIX = "/segment";
/** Segment's own limit, to which its clients keep. */
const MAX_CALLS = 2500;

const unzip = promisify(gunzip);
const config = { access: "ingest" } as const;

const batchSchema = z.object({ batch: z.array(z.unknown()), sentAt: instantSchema.optional().catch(undefined) });

/** Serves Segment's tracking API, so that its clients and RudderStack's work once their address is changed. */
export function segmentTrackingRoutes(api: Api, dearly: Dearly, intake: Intake): void {
  /** It answers 200 whatever the calls hold, since a client drops its whole batch on a 400. */
  async function apply(items: readonly unknown[], sentAt?: number): Promise<object> {
    const calls = items.map((item) => readCall(item, sentAt));
    const drops = await applyTrackingCalls(dearly, intake, calls);
    const dropped = drops.map(({ index, reason, message }) => ({
      index,
      reason,
      // A refusal may name another person, of whom an ingest key should learn nothing.
      message: reason === "refused" ? "Its id or email cannot be stored, or belongs to someone else." : message,
    }));
    return { success: true, ...(dropped.length > 0 && { dropped }) };
  }

  api.register(
    async (scope: Api) => {
      scope.removeAllContentTypeParsers();
      scope.addContentTypeParser("*", { parseAs: "buffer" }, async (request: FastifyRequest, body: Buffer) =>
        parseBody(await decoded(request, body)),
      );
      // Older clients post their batches to /import.
      for (const path of ["/v1/batch", "/v1/import"]) {
        scope.post(path, { config, schema: { body: batchSchema } }, async ({ body }) => {
          limitCount(body.batch.length, MAX_CALLS, "calls", "Send them in several batches.");
          return apply(body.batch, body.sentAt);
        });
      }
      for (const type of CALL_TYPES) {
        scope.post(`/v1/${type}`, { config, schema: { body: attributesSchema } }, async ({ body }) =>
          apply([{ ...body, type }]),
        );
      }
    },
    { prefix: PREFIX },
  );

  api.get(
    "/v1/dropped-calls",
    section("Status")("listDroppedCalls", "send", "Count the calls from Segment's clients that were not stored", {
      response: { 200: listOf(droppedCallsSchema) },
    }),
    async () => ({
      items: (await droppedCalls(dearly)).map(({ field, lastAt, ...rest }) => ({
        ...rest,
        field: field || null,
        last_at: lastAt.toISOString(),
      })),
    }),
  );
}

/** The route's limit holds for the unzipped body too. */
async function decoded({ headers, routeOptions }: FastifyRequest, body: Buffer): Promise<Buffer> {
  const encoding = headers["content-encoding"]?.trim().toLowerCase() || "identity";
  if (encoding === "identity") return body;
  if (encoding !== "gzip") throw new HttpError(415, "unsupported_media_type", "Send the body as it is, or with gzip.");
  const limit = routeOptions.bodyLimit;
  try {
    return await unzip(body, { maxOutputLength: limit });
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE")
      throw new HttpError(400, "bad_request", "The body is not valid gzip.");
    throw new HttpError(413, "too_large", `Unzipped, the body is over the limit of ${limit} bytes. Send less at once.`);
  }
}

/**
 * Segment's Node client drops the path of its `host`, and so posts to Dearly's own /v1/batch. Only such clients give a
 * Basic login with no password.
 */
export function withSegmentPrefix({ url = "/", headers }: IncomingMessage): string {
  if (url !== "/v1/batch" || !/^basic /i.test(headers.authorization ?? "")) return url;
  return Buffer.from(headers.authorization?.slice(6) ?? "", "base64")
    .toString()
    .endsWith(":")
    ? PREFIX + url
    : url;
}
