import type { IncomingMessage } from "node:http";
import type { FastifyInstance } from "fastify";
import { limitImage } from "../../../shared/core/image.js";
import { fieldCoverage } from "../../../shared/pipeline/people/field-coverage.js";
import { findBrand } from "../../../shared/pipeline/render/brand.js";
import { addImage, deleteImage, imageJson, listImages } from "../../../shared/pipeline/render/images.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "../http/problems.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { noContentSchema, pageOf, pageQuerySchema } from "../schemas/common.js";
import {
  brandSchema,
  fieldCoverageSchema,
  imageParamsSchema,
  imageQuerySchema,
  imageSchema,
} from "../schemas/design.js";

const route = section("Templates");

/** What a visual editor needs besides a template's files. */
export function designRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/brand",
    route("getBrand", "send", "Read the layouts and sender that a new email starts from", {
      response: { 200: brandSchema },
    }),
    () => findBrand(dearly),
  );

  api.get(
    "/v1/field-coverage",
    route("getFieldCoverage", "send", "Count the people who lack each attribute", {
      response: { 200: fieldCoverageSchema },
    }),
    () => fieldCoverage(dearly),
  );

  api.get(
    "/v1/images",
    route("listImages", "send", "List images, newest first", {
      querystring: pageQuerySchema,
      response: { 200: pageOf(imageSchema) },
    }),
    async ({ query }) => {
      const { items, nextCursor } = await listImages(dearly, query);
      return { items: items.map(imageJson), next_cursor: nextCursor };
    },
  );

  api.delete(
    "/v1/images/:id",
    route("deleteImage", "admin", "Delete an image that no template has shown", {
      params: imageParamsSchema,
      response: { 204: noContentSchema },
    }),
    ({ params }, reply) => noContent(reply, deleteImage(dearly, params.id)),
  );

  api.register(async (scope: FastifyInstance) => uploadRoute(scope, dearly));
}

/** In a scope of its own, where the body is left as a stream whatever its type. */
function uploadRoute(api: Api, dearly: Dearly): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("*", async () => undefined);

  api.post(
    "/v1/images",
    route("createImage", "admin", "Upload a PNG, JPEG or GIF", {
      description: "The body is the file itself, of up to 5 MB. The same bytes always get the same id.",
      consumes: ["application/octet-stream"],
      querystring: imageQuerySchema,
      response: { 201: imageSchema },
    }),
    async ({ raw, query }, reply) => {
      const content = await bodyOf(raw).finally(() => raw.resume());
      return reply.code(201).send(imageJson(await addImage(dearly, content, query.filename)));
    },
  );
}

async function bodyOf(request: IncomingMessage): Promise<Buffer> {
  if (request.headers["content-type"]?.startsWith("multipart/")) {
    const fix = "Send the file itself as the body, as curl --data-binary @FILE does.";
    throw new HttpError(415, "unsupported_media_type", `This is a form. ${fix}`);
  }
  limitImage(Number(request.headers["content-length"] ?? 0));
  const chunks: Buffer[] = [];
  let bytes = 0;
  // The socket must outlive a refusal, to carry it.
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    limitImage((bytes += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
