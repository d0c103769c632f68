import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fastifyStatic from "@fastify/static";
import type { FastifyPluginAsync, FastifyReply } from "fastify";
import { framePolicy, pagePolicy } from "./policy.js";

/** Vite leaves this word wherever the page needs the nonce. */
const NONCE_PLACEHOLDER = "DEARLY_NONCE";
const BLANK_PAGE = '<!doctype html><html lang="en"><title>Message</title></html>';
const PUBLIC = { config: { access: "public" } } as const;

/** This module runs from dist/ in the package, and from the source tree under the tests. */
function findBuild(): string | undefined {
  return ["../../../studio", "../../../dist/studio"]
    .map((path) => fileURLToPath(new URL(path, import.meta.url)))
    .find((dir) => existsSync(join(dir, "index.html")));
}

function sendPage(reply: FastifyReply, html: string, policy: string): FastifyReply {
  return reply
    .type("text/html; charset=utf-8")
    .header("content-security-policy", policy)
    .header("cache-control", "no-store")
    .header("referrer-policy", "no-referrer")
    .header("cross-origin-opener-policy", "same-origin")
    .send(html);
}

/** Serves the built studio under /studio. Its pages hold no data, so they need no key. */
export const studio: FastifyPluginAsync = async (app) => {
  const build = findBuild();

  app.addHook("onRequest", async (_request, reply) => {
    reply.header("x-content-type-options", "nosniff");
  });

  for (const path of ["/", "/studio"]) app.get(path, PUBLIC, (_request, reply) => reply.redirect("/studio/"));

  if (!build) {
    app.get("/studio/*", PUBLIC, (_request, reply) => reply.code(503).send("The studio is not built: npm run build"));
    return;
  }

  const assets = new Set(await readdir(join(build, "assets")));
  // Vite puts a hash of the content in each asset's name, so a copy never goes stale.
  await app.register(fastifyStatic, { root: join(build, "assets"), serve: false, immutable: true, maxAge: "365d" });
  app.get<{ Params: { file: string } }>("/studio/assets/:file", PUBLIC, ({ params }, reply) =>
    assets.has(params.file) ? reply.sendFile(params.file) : reply.callNotFound(),
  );

  app.get<{ Querystring: { images?: string } }>("/studio/frame", PUBLIC, (request, reply) =>
    sendPage(reply, BLANK_PAGE, framePolicy(request.query.images === "remote")),
  );

  const page = await readFile(join(build, "index.html"), "utf8");
  app.get("/studio/*", PUBLIC, (_request, reply) => {
    const nonce = randomBytes(16).toString("base64");
    return sendPage(reply, page.replaceAll(NONCE_PLACEHOLDER, nonce), pagePolicy(nonce));
  });
};
