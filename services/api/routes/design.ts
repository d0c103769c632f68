import { limitImage } from "../../../shared/core/image.js";
import { fieldCoverage } from "../../../shared/pipeline/people/field-coverage.js";
import { findBrand } from "../../../shared/pipeline/render/brand.js";
import { addImage, deleteImage, findImageUses, imageJson, listImages } from "../../../shared/pipeline/render/images.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { fileRoutes, readBody } from "../http/raw-body.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { noContentSchema, pageOf, pageQuerySchema } from "../schemas/common.js";
import {
  brandSchema,
  fieldCoverageSchema,
  imageParamsSchema,
  imageQuerySchema,
  imageSchema,
  imageUsesSchema,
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

  api.get(
    "/v1/images/:id/uses",
    route("getImageUses", "send", "Find what keeps an image from being deleted", {
      params: imageParamsSchema,
      response: { 200: imageUsesSchema },
    }),
    ({ params }) => findImageUses(dearly, params.id),
  );

  api.delete(
    "/v1/images/:id",
    route("deleteImage", "admin", "Delete an image that no template has shown", {
      params: imageParamsSchema,
      response: { 204: noContentSchema },
    }),
    ({ params }, reply) => noContent(reply, deleteImage(dearly, params.id)),
  );

  fileRoutes(api, (scope) => uploadRoute(scope, dearly));
}

function uploadRoute(api: Api, dearly: Dearly): void {
  api.post(
    "/v1/images",
    route("createImage", "admin", "Upload a PNG, JPEG or GIF", {
      description: "The body is the file itself, of up to 5 MB. The same bytes always get the same id.",
      consumes: ["application/octet-stream"],
      querystring: imageQuerySchema,
      response: { 201: imageSchema },
    }),
    async ({ raw, query }, reply) => {
      const content = await readBody(raw, limitImage);
      return reply.code(201).send(imageJson(await addImage(dearly, content, query.filename)));
    },
  );
}
