import { withdrawSegment } from "../../../shared/pipeline/campaigns/trigger-filters.js";
import { watchFromNow } from "../../../shared/pipeline/campaigns/watches/registry.js";
import { createSegment, editSegment } from "../../../shared/pipeline/people/segments/edit.js";
import { explainFilter } from "../../../shared/pipeline/people/segments/explain.js";
import {
  getSegment,
  listSegments,
  publishSegments,
  refuseSegmentFile,
} from "../../../shared/pipeline/people/segments/manage.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { matchRequestSchema } from "../schemas/audiences.js";
import { publishRequestSchema } from "../schemas/campaigns.js";
import { listOf, nameParamsSchema, noContentSchema } from "../schemas/common.js";
import { personParamsSchema } from "../schemas/people.js";
import {
  explanationSchema,
  memberParamsSchema,
  newSegmentSchema,
  segmentEditSchema,
  segmentDetailSchema,
  segmentParamsSchema,
  segmentRemovalSchema,
  segmentSchema,
} from "../schemas/segments.js";
import { filterRoutes } from "./filters.js";

const route = section("Segments");
const params = nameParamsSchema;

export function segmentRoutes(api: Api, dearly: Dearly): void {
  const response = { 200: segmentDetailSchema };
  filterRoutes(api, dearly);

  api.get(
    "/v1/segments",
    route("listSegments", "admin", "List segments with their counts", { response: { 200: listOf(segmentSchema) } }),
    async () => ({ items: await listSegments(dearly) }),
  );

  api.get("/v1/segments/:name", route("getSegment", "admin", "Read a segment", { params, response }), (request) =>
    getSegment(dearly, request.params.name),
  );

  api.post(
    "/v1/segments",
    route("createSegment", "admin", "Make a segment from a filter", {
      description: "It becomes a file if the server has the project's folder, and is published otherwise.",
      body: newSegmentSchema,
      response: { 201: segmentDetailSchema },
    }),
    async ({ body }, reply) => {
      await createSegment(dearly, body.name, body);
      await watchFromNow(dearly);
      return reply.code(201).send(await getSegment(dearly, body.name));
    },
  );

  api.patch(
    "/v1/segments/:name",
    route("editSegment", "admin", "Change a segment's filter or description", {
      params,
      body: segmentEditSchema,
      response,
    }),
    async ({ params: { name }, body }) => {
      await editSegment(dearly, name, body);
      await watchFromNow(dearly);
      return getSegment(dearly, name);
    },
  );

  api.put(
    "/v1/segments/:name",
    route("publishSegment", "admin", "Publish a segment", {
      description: "While the server's segments folder has a file of this name, the answer is 409.",
      params: segmentParamsSchema,
      body: publishRequestSchema,
      response,
    }),
    async ({ params: { name }, body: { source } }) => {
      await refuseSegmentFile(dearly, name);
      await publishSegments(dearly, [{ name, source }]);
      await watchFromNow(dearly);
      return getSegment(dearly, name);
    },
  );

  api.delete(
    "/v1/segments/:name",
    route("unpublishSegment", "admin", "Delete a segment", {
      description:
        "While a campaign or another segment uses it, the answer is 409. So it is for a file, without `file=true`.",
      params,
      querystring: segmentRemovalSchema,
      response: { 204: noContentSchema },
    }),
    (request, reply) => noContent(reply, withdrawSegment(dearly, request.params.name, request.query)),
  );

  api.get(
    "/v1/segments/:name/people/:person",
    route("explainSegment", "admin", "Say which tests keep a person out of a segment", {
      params: memberParamsSchema,
      response: { 200: explanationSchema },
    }),
    ({ params: { name, person } }) => explainFilter(dearly, { segment: name }, person),
  );

  api.post(
    "/v1/people/:person/explain",
    route("explainFilter", "admin", "Say which tests of a filter keep a person out", {
      params: personParamsSchema,
      body: matchRequestSchema,
      response: { 200: explanationSchema },
    }),
    (request) => explainFilter(dearly, request.body.filter, request.params.person),
  );
}
