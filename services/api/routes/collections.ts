import { limitBytes, MOST_BYTES } from "../../../shared/audience/collections/limits.js";
import {
  deleteCollection,
  getCollection,
  listCollectionRows,
  listCollections,
  putCollection,
  putCollectionFile,
} from "../../../shared/pipeline/render/collections/manage.js";
import {
  deleteCollectionRow,
  getCollectionRow,
  putCollectionRow,
} from "../../../shared/pipeline/render/collections/rows.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { fileRoutes, readBody } from "../http/raw-body.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentCollection } from "../present/collections.js";
import {
  collectionFileQuerySchema,
  collectionSchema,
  putCollectionRequestSchema,
  rowParamsSchema,
  rowsQuerySchema,
} from "../schemas/collections.js";
import { attributesSchema, listOf, nameParamsSchema as params, noContentSchema, pageOf } from "../schemas/common.js";

const route = section("Collections");
const COLLECTION = "/v1/collections/:name";
const ROW = `${COLLECTION}/rows/:key`;
const described = { 200: collectionSchema };
const done = { 204: noContentSchema };

export function collectionRoutes(api: Api, dearly: Dearly): void {
  fileRoutes(api, (scope) => fileRoute(scope, dearly));

  api.get(
    "/v1/collections",
    route("listCollections", "send", "List collections", { response: { 200: listOf(collectionSchema) } }),
    async () => ({ items: (await listCollections(dearly)).map(presentCollection) }),
  );

  api.get(
    COLLECTION,
    route("getCollection", "send", "Describe a collection", { params, response: described }),
    async ({ params }) => presentCollection(await getCollection(dearly, params.name)),
  );

  api.put(
    COLLECTION,
    route(
      "putCollection",
      "send",
      "Make a collection, or replace all of its rows",
      { params, body: putCollectionRequestSchema, response: described },
      MOST_BYTES,
    ),
    async ({ params, body }) => presentCollection(await putCollection(dearly, params.name, body.rows, body)),
  );

  api.delete(
    COLLECTION,
    route("deleteCollection", "admin", "Delete a collection", { params, response: done }),
    ({ params }, reply) => noContent(reply, deleteCollection(dearly, params.name)),
  );

  api.get(
    `${COLLECTION}/rows`,
    route("listCollectionRows", "send", "List a collection's rows", {
      params,
      querystring: rowsQuerySchema,
      response: { 200: pageOf(attributesSchema) },
    }),
    async ({ params, query }) => {
      const { items, nextCursor } = await listCollectionRows(dearly, params.name, { ...query, search: query.q });
      return { items, next_cursor: nextCursor };
    },
  );

  api.get(
    ROW,
    route("getCollectionRow", "send", "Read one row", { params: rowParamsSchema, response: { 200: attributesSchema } }),
    ({ params }) => getCollectionRow(dearly, params.name, params.key),
  );

  api.put(
    ROW,
    route("putCollectionRow", "send", "Add or replace one row", {
      params: rowParamsSchema,
      body: attributesSchema,
      response: done,
    }),
    ({ params, body }, reply) => noContent(reply, putCollectionRow(dearly, params.name, params.key, body)),
  );

  api.delete(
    ROW,
    route("deleteCollectionRow", "send", "Delete one row", { params: rowParamsSchema, response: done }),
    ({ params }, reply) => noContent(reply, deleteCollectionRow(dearly, params.name, params.key)),
  );
}

function fileRoute(api: Api, dearly: Dearly): void {
  api.put(
    `${COLLECTION}/file`,
    route("putCollectionFile", "send", "Make or replace a collection from a CSV, xlsx, JSON or YAML file", {
      description: "The body is the file itself.",
      consumes: ["application/octet-stream"],
      params,
      querystring: collectionFileQuerySchema,
      response: described,
    }),
    async ({ params: { name }, query: { filename = name, key }, raw }) => {
      const bytes = await readBody(raw, (length) => limitBytes(filename, length));
      return presentCollection(await putCollectionFile(dearly, name, { filename, bytes }, { key }));
    },
  );
}
