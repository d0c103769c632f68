import type { FastifyInstance } from "fastify";
import { readImage } from "../../../shared/pipeline/render/images.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { PUBLIC, type PublicRoute } from "./route.js";

/** An id is a hash of the content, so any cache may keep the answer for good. */
const HEADERS = {
  "cache-control": "public, max-age=31536000, immutable",
  "content-security-policy": "default-src 'none'; sandbox",
  "cross-origin-resource-policy": "cross-origin",
  "x-content-type-options": "nosniff",
};

export function imageRoute(api: FastifyInstance, dearly: Dearly): void {
  api.get<PublicRoute<"id">>("/images/:id", PUBLIC, async ({ params }, reply) => {
    const { type, content } = await readImage(dearly, params.id);
    return reply.headers(HEADERS).type(type).send(content);
  });
}
