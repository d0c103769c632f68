import type { FastifyReply, FastifySchema } from "fastify";
import type { Access } from "./types.js";

interface RouteOptions<Schema> {
  config: { access: Access };
  schema: Schema & { operationId: string; tags: string[]; summary: string };
  bodyLimit: number | undefined;
}

type Describe = <Schema extends FastifySchema>(
  /** Generated clients name their method after it, so it never changes. */
  operationId: string,
  access: Access,
  summary: string,
  schema: Schema,
  bodyLimit?: number,
) => RouteOptions<Schema>;

/** Makes the options of the routes that /openapi.json lists under one heading. */
export function section(tag: string): Describe {
  return (operationId, access, summary, schema, bodyLimit) => ({
    config: { access },
    schema: { ...schema, operationId, tags: [tag], summary },
    bodyLimit,
  });
}

/** Answers 204 once the work is done. */
export async function noContent(reply: Pick<FastifyReply, "code">, work: Promise<unknown>): Promise<undefined> {
  await work;
  reply.code(204);
}
