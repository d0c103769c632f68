import type { FastifyBaseLogger, FastifyInstance, RawReplyDefaultExpression } from "fastify";
import type { RawRequestDefaultExpression, RawServerDefault } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Scope } from "../../../shared/pipeline/access/keys.js";
import type { Role } from "../../../shared/pipeline/access/teammates.js";

/** The server, with each route's types inferred from its zod schemas. */
export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** The weakest scope that a route accepts, or "public" for one that needs no key. */
export type Access = Scope | "public";

export interface Caller {
  /** The same for a key and its sessions. */
  id: string;
  name: string;
  scope: Scope;
  /** A teammate's, which decides what they may call in place of the scope. */
  role?: Role;
  /** Whether they came with a cookie, as the studio does. */
  bySession?: true;
}

declare module "fastify" {
  interface FastifyContextConfig {
    /** A route without it stops the server from starting. */
    access?: Access;
  }
  interface FastifyRequest {
    /** Null on a public route. */
    caller: Caller | null;
  }
}
