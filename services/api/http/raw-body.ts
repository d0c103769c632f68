import type { IncomingMessage } from "node:http";
import type { FastifyInstance } from "fastify";
import { HttpError } from "./problems.js";
import type { Api } from "./types.js";

/** Throws if a body of this many bytes is too large. */
type Limit = (bytes: number) => void;

/** Adds routes whose body is a file, in a scope where it is left as a stream whatever its type. */
export function fileRoutes(api: Api, define: (scope: Api) => void): void {
  api.register(async (scope: FastifyInstance) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", async () => undefined);
    define(scope);
  });
}

/** Hands `use` the body, unless its headers show it to be a form or too large. */
export async function withBody<Result>(
  request: IncomingMessage,
  limit: Limit,
  use: (chunks: AsyncIterable<Buffer>) => Promise<Result>,
): Promise<Result> {
  try {
    if (request.headers["content-type"]?.startsWith("multipart/")) {
      const fix = "Send the file itself as the body, as curl --data-binary @FILE does.";
      throw new HttpError(415, "unsupported_media_type", `This is a form. ${fix}`);
    }
    limit(Number(request.headers["content-length"] ?? 0));
    // The socket must outlive a refusal, to carry it.
    return await use(request.iterator({ destroyOnReturn: false }));
  } finally {
    request.resume();
  }
}

export function readBody(request: IncomingMessage, limit: Limit): Promise<Buffer> {
  return withBody(request, limit, async (body) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of body) {
      limit((bytes += chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  });
}
