import { matchPeople } from "../../../shared/pipeline/people/segments/match.js";
import {
  beginUpload,
  deleteUpload,
  limitUpload,
  noSuchUpload,
  receiveUpload,
} from "../../../shared/pipeline/people/uploads.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { mayUseUpload } from "../audiences/uploads.js";
import { fileRoutes, withBody } from "../http/raw-body.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPerson } from "../present/people.js";
import {
  importRequestSchema,
  matchRequestSchema,
  matchSchema,
  readOptionsSchema,
  uploadQuerySchema,
  uploadSchema,
} from "../schemas/audiences.js";
import { idParamsSchema, noContentSchema } from "../schemas/common.js";
import { importResultSchema } from "../schemas/people.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Audiences");
const MATCH_EXAMPLES = 5;

export function audienceRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  fileRoutes(api, (scope) => uploadRoute(scope, dearly, tasks));

  api.post(
    "/v1/uploads/:id/preview",
    route("previewUpload", "ingest", "Read an upload with other options", {
      params: idParamsSchema,
      body: readOptionsSchema,
      response: { 200: uploadSchema },
    }),
    async (request, reply) => {
      const { id } = request.params;
      if (!(await mayUseUpload(dearly, request, id))) throw noSuchUpload(id);
      return tasks.run("readUpload", { upload: { ...request.body, id } }, reply);
    },
  );

  // It tells who is stored and leaves no trace, so a key that may only write people cannot call it.
  api.post(
    "/v1/uploads/:id/import-preview",
    route("previewImport", "admin", "Count what importing an upload would store", {
      params: idParamsSchema,
      body: readOptionsSchema,
      response: { 200: importResultSchema },
    }),
    ({ params, body }, reply) => tasks.run("previewUploadImport", { upload: { ...body, id: params.id } }, reply),
  );

  api.delete(
    "/v1/uploads/:id",
    route("deleteUpload", "ingest", "Delete an upload", { params: idParamsSchema, response: { 204: noContentSchema } }),
    async (request, reply) => {
      const { id } = request.params;
      if (await mayUseUpload(dearly, request, id)) await deleteUpload(dearly, id);
      return reply.code(204).send();
    },
  );

  api.post(
    "/v1/people/import",
    route("importPeople", "ingest", "Store the people in an upload", {
      body: importRequestSchema,
      response: { 200: importResultSchema },
    }),
    async (request, reply) => {
      const { upload, unsubscribed } = request.body;
      if (!(await mayUseUpload(dearly, request, upload.id))) throw noSuchUpload(upload.id);
      return tasks.run("importUpload", { upload, unsubscribed }, reply);
    },
  );

  api.post(
    "/v1/people/match",
    route("matchPeople", "admin", "Count the people who match a filter", {
      body: matchRequestSchema,
      response: { 200: matchSchema },
    }),
    async ({ body }) => {
      const { count, examples } = await matchPeople(dearly, body.filter, MATCH_EXAMPLES);
      return { count, examples: examples.map(presentPerson) };
    },
  );
}

function uploadRoute(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  api.post(
    "/v1/uploads",
    route("createUpload", "ingest", "Upload a CSV, xlsx or JSON file of people", {
      description: "The body is the file itself. It is kept for a day.",
      consumes: ["application/octet-stream"],
      querystring: uploadQuerySchema,
      response: { 201: uploadSchema },
    }),
    (request, reply) => {
      const { filename = "upload", email_column, ...options } = request.query;
      const map = email_column === undefined ? undefined : { [email_column]: "email" };
      const limit = (bytes: number): void => limitUpload(dearly, bytes);
      return withBody(request.raw, limit, async (body) => {
        const id = await beginUpload(dearly, request.caller?.id, filename);
        try {
          await receiveUpload(dearly, id, body);
          const described = await tasks.run("readUpload", { upload: { ...options, map, id }, isNew: true }, reply);
          return await reply.code(201).send(described);
        } catch (error) {
          await deleteUpload(dearly, id);
          throw error;
        }
      });
    },
  );
}
