import swagger from "@fastify/swagger";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { problemDocumentSchema } from "../schemas/common.js";
import { version } from "../version.js";
import type { Api } from "./types.js";

const problemResponse = {
  description: "A refusal",
  content: { "application/problem+json": { schema: problemDocumentSchema } },
};

/** Serves /openapi.json, made from the schemas and scopes of the routes that are added after this. */
export async function describeRoutes(api: Api): Promise<void> {
  await api.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "Dearly", version, description: "People, events, templates, sends and campaigns." },
      components: { securitySchemes: { key: { type: "http", scheme: "bearer" } } },
    },
    transform({ schema, ...rest }) {
      const access = rest.route.config?.access ?? "admin";
      const described = {
        ...schema,
        hide: schema?.hide ?? schema?.summary === undefined,
        security: access === "public" ? [] : [{ key: [access] }],
        response: { ...(schema?.response as object | undefined), default: problemResponse },
      };
      return jsonSchemaTransform({ schema: described, ...rest });
    },
    transformObject: jsonSchemaTransformObject,
  });
  api.get("/openapi.json", { config: { access: "public" } }, async () => api.swagger());
}
