import { subscribe } from "node:diagnostics_channel";
import type { FastifyInstance } from "fastify";
import { beforeAll, describe, expect, test } from "vitest";
import { createFirstKey } from "../../shared/store/access/keys.js";
import { SCOPES } from "../../shared/store/access/scopes.js";
import { ADMIN_KEY, SHIPPED, useApi } from "./harness.js";

// From the router itself, so that a new route cannot be left out of the walk.
const accessByRoute = new Map<string, string | undefined>();
subscribe("fastify.initialization", (message) => {
  (message as { fastify: FastifyInstance }).fastify.addHook("onRoute", ({ method, url, config }) => {
    for (const each of [method].flat()) accessByRoute.set(`${each} ${url}`, config?.access);
  });
});

const api = useApi({ files: SHIPPED });
const keys: Record<string, string> = {};
const makeKey = (scope: string) => api.post("/v1/keys", { name: scope, scope });

beforeAll(async () => {
  keys.first = (await createFirstKey(api.dearly.db)) ?? "";
  for (const scope of SCOPES) keys[scope] = (await makeKey(scope)).secret;
});

function routes(wanted: (access: string | undefined) => boolean) {
  return [...accessByRoute]
    .filter(([, access]) => wanted(access))
    .map(([route, access]) => {
      const [method = "", pattern = ""] = route.split(" ");
      return { route, access, method, pattern, path: pattern.replace(/:\w+|\*/g, "x") };
    });
}

describe("every route", () => {
  test("needs a key, but for those that hold no data or carry their own proof", () => {
    const areas = routes((access) => access === "public").map(({ pattern }) => /^\/(v1\/)?[^/]*/.exec(pattern)?.[0]);
    expect([...new Set(areas)].sort()).toEqual([
      "/",
      "/c",
      "/callbacks",
      "/healthz",
      "/images",
      "/o",
      "/openapi.json",
      "/preferences",
      "/readyz",
      "/studio",
      "/u",
      "/v1/session",
      "/view",
    ]);
  });

  test("refuses a missing, unknown or weaker key, and lets its own scope through", async () => {
    const guarded = routes((access) => access !== "public");
    expect(guarded.length).toBeGreaterThan(80);
    for (const { route, access, method, path } of guarded) {
      const statusWith = async (key?: string | null) => (await api.call(method, path, undefined, { key })).status;
      expect([await statusWith(null), await statusWith("dk_unknown")], route).toEqual([401, 401]);
      const needed = SCOPES.findIndex((scope) => scope === access);
      for (const weaker of SCOPES.slice(0, needed)) expect(await statusWith(keys[weaker]), route).toBe(403);
      expect([401, 403, 500], route).not.toContain(await statusWith(keys[access ?? ""]));
    }
  });

  test("that an ingest key can read tells nothing about people", () => {
    const readable = routes((access) => access === "ingest").filter(({ method }) => method === "GET");
    expect(readable.map(({ pattern }) => pattern).sort()).toEqual(["/metrics", "/v1/project", "/v1/session"]);
  });

  test("takes odd text in its path and query without a 500", async () => {
    for (const { route, method, pattern } of routes(() => true).filter(({ method }) => method !== "HEAD")) {
      for (const odd of ["%00", "a%00b", "__proto__", "%ED%A0%80", "9".repeat(30), "..%2F..%2Fx"]) {
        const query = method === "GET" && !pattern.includes(":") ? `?cursor=${odd}&q=${odd}` : "";
        if (!query && !pattern.includes(":")) continue;
        const { status } = await api.call(method, pattern.replace(/:\w+/g, odd) + query);
        expect(status, `${route} with ${odd}`).not.toBe(500);
      }
    }
  });
});

describe("keys", () => {
  test("the first is an admin's, and is made once", async () => {
    expect(await api.get("/v1/session", undefined, { key: keys.first })).toMatchObject({ scope: "admin" });
    expect(await createFirstKey(api.dearly.db)).toBeUndefined();
  });

  test("are stored and listed without their secret", async () => {
    const { id, secret } = await makeKey("send");
    const visible = JSON.stringify([await api.dearly.db.rows("SELECT * FROM api_keys"), await api.get("/v1/keys")]);
    expect(visible).toContain(id);
    expect(visible).not.toContain(secret.slice(id.length + 1));
  });

  test("stop working in every server as soon as they are revoked, and so do their sessions", async () => {
    const [{ id, secret }, other] = [await makeKey("admin"), await api.another()];
    const { cookie } = await signIn({ key: secret });
    const statuses = async () => [
      (await other.call("GET", "/v1/keys", undefined, { key: secret })).status,
      (await other.call("GET", "/v1/keys", undefined, { key: null, headers: { cookie } })).status,
    ];
    expect(await statuses()).toEqual([200, 200]);
    await api.delete(`/v1/keys/${id}`);
    expect(await statuses()).toEqual([401, 401]);
  });

  test("keep their scope, and can be revoked, when the server is given one as its own", async () => {
    const { id, secret } = await makeKey("ingest");
    const sessionOf = async (key: string) =>
      (await api.another({ api_key: key })).call("GET", "/v1/session", undefined, { key });
    expect((await sessionOf(secret)).body.scope).toBe("ingest");
    await api.delete(`/v1/keys/${id}`);
    expect((await sessionOf(secret)).status).toBe(401);
    expect((await sessionOf("dk_0123456789_from_another_database")).body.scope).toBe("admin");
  });
});

async function signIn(body: object) {
  const { status, headers } = await api.call("POST", "/v1/session", body, { key: null });
  const setCookie = headers.get("set-cookie") ?? "";
  return { status, setCookie, cookie: setCookie.split(";")[0] ?? "" };
}

describe("sessions", () => {
  test("a sign-in link works once", async () => {
    const [, token] = (await api.server.signInLink()).split("#token=");
    expect(await signIn({ token })).toMatchObject({
      status: 200,
      setCookie: expect.stringMatching(/HttpOnly.*SameSite=Strict/),
    });
    expect((await signIn({ token })).status).toBe(401);
  });

  test("write only from Dearly's own pages, and end at sign-out", async () => {
    const { cookie } = await signIn({ key: ADMIN_KEY });
    const from = async (origin: string, method = "POST", path = "/v1/people") =>
      (await api.call(method, path, { id: "s" }, { key: null, headers: { cookie, origin } })).status;
    expect([await from(api.server.url), await from("https://elsewhere.example")]).toEqual([200, 403]);
    expect([await from(api.server.url, "DELETE", "/v1/session"), await from(api.server.url)]).toEqual([204, 401]);
  });
});

test("the server listens on loopback unless told otherwise", () => {
  expect(api.server.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
});

test("the OpenAPI document describes every route, and each schema that it names", async () => {
  const { info, ...document } = await api.get("/openapi.json", undefined, { key: null });
  expect(info.title).toBe("Dearly");
  const undescribed = routes(() => true).filter(
    ({ method, pattern }) =>
      pattern.startsWith("/v1/") &&
      method !== "HEAD" &&
      !document.paths[pattern.replace(/:(\w+)/g, "{$1}")]?.[method.toLowerCase()],
  );
  expect(undescribed).toEqual([]);
  const names = Object.values<object>(document.paths).flatMap((path) =>
    Object.values(path).map((one) => one.operationId),
  );
  expect(names.filter((name, place) => !/^[a-z]+([A-Z][a-z]+)+$/.test(name) || names.indexOf(name) !== place)).toEqual(
    [],
  );
  // Answers may gain fields, and requests may not have unknown ones.
  expect(document.components.schemas.Send).not.toHaveProperty("additionalProperties");
  expect(document.components.schemas.AttachmentInput.additionalProperties).toBe(false);
  for (const [, name = ""] of JSON.stringify(document).matchAll(/"#\/components\/schemas\/([^"]+)"/g)) {
    expect(document.components.schemas).toHaveProperty([name]);
  }
});
