import { DearlyError } from "../../../shared/core/errors.js";
import type { Intake } from "../../../shared/pipeline/ingest/intake.js";
import { identifiersFor } from "../../../shared/pipeline/people/find.js";
import { findObject } from "../../../shared/pipeline/people/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentObject } from "../present/people.js";
import { noContentSchema } from "../schemas/common.js";
import { attributesRequestSchema, objectKeySchema, objectSchema, relationshipParamsSchema } from "../schemas/people.js";

const route = section("Objects");
const OBJECT = "/v1/objects/:type/:id";
const RELATIONSHIP = `${OBJECT}/people/:person`;
const response = { 204: noContentSchema };

export function objectRoutes(api: Api, dearly: Dearly, intake: Intake): void {
  api.get(
    OBJECT,
    route("getObject", "admin", "Read an object", { params: objectKeySchema, response: { 200: objectSchema } }),
    async ({ params }) => {
      const object = await findObject(dearly, params);
      if (!object) throw new DearlyError("not_found", `There is no ${params.type} with the id "${params.id}".`);
      return presentObject(object);
    },
  );

  api.put(
    OBJECT,
    route("saveObject", "ingest", "Create or update an object", {
      params: objectKeySchema,
      body: attributesRequestSchema,
      response,
    }),
    async ({ params: object, body }, reply) =>
      noContent(reply, intake.apply({ action: "save_object", object, ...body })),
  );

  api.delete(
    OBJECT,
    route("deleteObject", "ingest", "Delete an object and its relationships", { params: objectKeySchema, response }),
    async ({ params: object }, reply) => noContent(reply, intake.apply({ action: "delete_object", object })),
  );

  api.put(
    RELATIONSHIP,
    route("saveRelationship", "ingest", "Relate a person to an object", {
      params: relationshipParamsSchema,
      body: attributesRequestSchema,
      response,
    }),
    async ({ params: { person, ...object }, body }, reply) => {
      await intake.apply({ action: "relate", person: await identifiersFor(dearly.db, person), object, ...body });
      return reply.code(204).send();
    },
  );

  api.delete(
    RELATIONSHIP,
    route("deleteRelationship", "ingest", "End a relationship", { params: relationshipParamsSchema, response }),
    async ({ params: { person, ...object } }, reply) =>
      noContent(reply, intake.apply({ action: "unrelate", person, object })),
  );
}
