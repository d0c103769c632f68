import swagger from "@fastify/swagger";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { z } from "zod";
import { problemDocumentSchema } from "../schemas/common.js";
import { version } from "../version.js";
import type { Api } from "./types.js";

/** For a route that reads its body as a stream, and so has no schema for it. */
const fileSchema = z.string().meta({ format: "binary" });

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
        ...(schema?.consumes && { body: fileSchema }),
        ...schema,
        hide: schema?.hide ?? schema?.summary === undefined,
        security: access === "public" ? [] : [{ key: [access] }],
        response: { ...(schema?.response as object | undefined), default: problemResponse },
      };
      return jsonSchemaTransform({ schema: described, ...rest });
    },
    transformObject: (document) => tidy(jsonSchemaTransformObject(document)),
  });
  api.get("/openapi.json", { config: { access: "public" } }, async () => api.swagger());
}

/** Leaves out what the generator adds by rote: the bounds of every integer, and a twin of each schema that nothing uses. */
function tidy<Document extends object>(generated: Document): Document {
  const isRote = (value: unknown): boolean => typeof value === "number" && Math.abs(value) === Number.MAX_SAFE_INTEGER;
  const text = JSON.stringify(generated, (_key, value: unknown) => (isRote(value) ? undefined : value));
  const document = JSON.parse(text) as Document & { paths: object; components: { schemas: Record<string, object> } };

  const { schemas } = document.components;
  const namesIn = (part: unknown): string[] => JSON.stringify(part).match(/(?<="#\/components\/schemas\/)\w+/g) ?? [];
  const used = new Set(namesIn(document.paths));
  for (const name of used) for (const inner of namesIn(schemas[name] ?? {})) used.add(inner);
  document.components.schemas = Object.fromEntries(Object.entries(schemas).filter(([name]) => used.has(name)));
  return document;
}
