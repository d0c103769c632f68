import { isDeepStrictEqual } from "node:util";
import swagger from "@fastify/swagger";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { z } from "zod";
import { RELEASE } from "../../../shared/core/release.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import { problemDocumentSchema } from "../schemas/common.js";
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
      info: { title: "Dearly", version: RELEASE, description: "People, events, templates, sends and campaigns." },
      components: { securitySchemes: { key: { type: "http", scheme: "bearer" } } },
    },
    transform({ schema, ...rest }) {
      const access = rest.route.config?.access ?? "admin";
      const described = {
        ...(schema?.consumes && { body: fileSchema }),
        ...schema,
        hide: schema?.operationId === undefined,
        security: access === "public" ? [] : [{ key: [access] }],
        response: { ...(schema?.response as object | undefined), default: problemResponse },
      };
      return jsonSchemaTransform({ schema: described, ...rest });
    },
    transformObject: (document) => tidy(jsonSchemaTransformObject(document)),
  });
  api.get("/openapi.json", { config: { access: "public" } }, async () => api.swagger());
}

interface Described {
  paths: Record<string, Record<string, { responses: object }>>;
  components: { schemas: Record<string, object> };
}

type Omitter = (key: string, value: unknown, holder: Attributes) => boolean;

/** What the generator adds to every integer, time and map. */
const isRote: Omitter = (key, value, holder) =>
  (typeof value === "number" && Math.abs(value) === Number.MAX_SAFE_INTEGER) ||
  (key === "pattern" && holder.format === "date-time") ||
  (key === "propertyNames" && isDeepStrictEqual(value, { type: "string" }));

/** A client that refused unknown fields in an answer would break with the first one that is added. */
const closesObject: Omitter = (key, value) => key === "additionalProperties" && value === false;

function without<Part>(isLeftOut: Omitter, part: Part): Part {
  const text = JSON.stringify(part, function (this: Attributes, key, value: unknown) {
    return isLeftOut(key, value, this) ? undefined : value;
  });
  return JSON.parse(text) as Part;
}

/** The generator gives each schema a twin for requests, whose name ends in Input. Those that nothing uses go. */
function tidy<Document extends object>(generated: Document): Document {
  const document = without(isRote, generated) as Document & Described;
  for (const operation of Object.values(document.paths).flatMap((path) => Object.values(path))) {
    operation.responses = without(closesObject, operation.responses);
  }
  const { schemas } = document.components;
  const namesIn = (part: unknown): string[] => JSON.stringify(part).match(/(?<="#\/components\/schemas\/)\w+/g) ?? [];
  const used = new Set(namesIn(document.paths));
  for (const name of used) for (const inner of namesIn(schemas[name] ?? {})) used.add(inner);
  document.components.schemas = Object.fromEntries(
    Object.entries(schemas)
      .filter(([name]) => used.has(name))
      .map(([name, schema]) => [name, name.endsWith("Input") ? schema : without(closesObject, schema)]),
  );
  return document;
}
