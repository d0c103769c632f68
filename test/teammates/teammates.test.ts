import { randomUUID } from "node:crypto";
import { subscribe } from "node:diagnostics_channel";
import { join } from "node:path";
import type { FastifyInstance } from "fastify";
import { simpleParser } from "mailparser";
import { beforeAll, describe, expect, it } from "vitest";
import { defineProject } from "../../shared/index.js";
import { sendSignInLink } from "../../shared/pipeline/access/teammates.js";
import { pruneAuditLog } from "../../shared/store/access/audit-log.js";
import { SHIPPED, useApi } from "../api/harness.js";
import { jsonLines, runHere } from "../cli/harness.js";
import { shared } from "../consent/harness.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";

// From the router itself, so that a new route cannot be left out of the walk.
const guarded = new Set<string>();
const open = new Set<string>();
subscribe("fastify.initialization", (message) => {
  (message as { fastify: FastifyInstance }).fastify.addHook("onRoute", ({ method, url, config }) => {
    for (const each of [method].flat()) (config?.access === "public" ? open : guarded).add(`${each} ${url}`);
  });
});

const smtp = await shared(startSmtp());
const api = useApi({
  files: SHIPPED,
  settings: {
    providers: { mail: { type: "smtp", url: smtp.url } },
    teammates: { url: "https://team.example.com/studio/" },
  },
});
const cli = (args: string[], url = api.postgres.url) => runHere(args, { cwd: api.dir, env: { DATABASE_URL: url } });
const tokenOf = (text: string) => /https:\/\/team\.example\.com\/studio\/#signin=(\w+)/.exec(text)![1];
const mailTo = (email: string) => smtp.received.filter(({ to }) => to[0] === email);
const lastToken = async (email: string) => tokenOf((await simpleParser(mailTo(email).at(-1)!.raw)).text!);
const logOf = async (actor: string) => (await api.get(`/v1/audit-log?actor=${actor}`)).items.reverse();

/** Gives a way to call as the link's teammate, or the status of the refusal. */
async function signIn(token: string) {
  const { status, headers } = await api.call("POST", "/v1/session", { token }, { key: null });
  const options = {
    key: null,
    headers: { cookie: headers.get("set-cookie")?.split(";")[0] ?? "", origin: api.server.url },
  };
  return status === 200
    ? (method: string, path: string, body?: unknown) => api.call(method, path, body, options)
    : status;
}
const invite = (name: string, role: string) => api.post("/v1/teammates", { email: `${name}@example.com`, role });
const joined = async (name: string, role: string) => signIn(tokenOf((await invite(name, role)).link));

describe("every route", () => {
  const ROLES = ["viewer", "editor", "admin"];
  const weakest = new Map<string, string | undefined>();
  const routesOf = (role: string) => [...weakest].flatMap(([route, needed]) => (needed === role ? route : [])).sort();
  const isRead = (route: string) => /^(GET|HEAD) /.test(route);

  beforeAll(async () => {
    const callers = await Promise.all(ROLES.map((role) => joined(role, role)));
    const signOut = "DELETE /v1/session";
    for (const route of [...[...guarded].filter((one) => one !== signOut), signOut]) {
      const [method, pattern] = route.split(" ");
      const path = pattern.replace(/:\w+|\*/g, "x");
      expect((await api.call(method, path, undefined, { key: null })).status, route).toBe(401);
      const statuses = await Promise.all(callers.map(async (call) => (await call(method, path)).status));
      const first = statuses.findIndex((status) => status !== 403);
      expect(
        statuses.slice(first).filter((status) => [401, 403, 500].includes(status)),
        route,
      ).toEqual([]);
      weakest.set(route, ROLES[first]);
    }
  });

  it("needs the role that roles.txt gives it, so a new route fails until someone has chosen one", async () => {
    // Which of the studio's own pages there are depends on whether it is built.
    const anyones = [...open]
      .filter((route) => !route.includes(" /studio/"))
      .map((route) => [route, "anyone"] as const);
    const roles = new Map([...weakest, ...anyones]);
    const lines = [...roles]
      .filter(([route, role]) => !(route.startsWith("HEAD ") && roles.get(route.replace("HEAD", "GET")) === role))
      .map(([route, role]) => `${route.split(" ").reverse().join(" ")} ${role}\n`);
    await expect(lines.sort().join("")).toMatchFileSnapshot("roles.txt");
  });

  it("lets a viewer read, and do nothing that lasts", () => {
    expect(routesOf("viewer").filter(isRead).length).toBeGreaterThan(60);
    const rehearsals =
      /^POST \/v1\/(check|campaigns\/:name\/check|diff|filters\/check|repeats|preflight|preview|simulate|people\/match|people\/:person\/explain)$/;
    expect(routesOf("viewer").filter((route) => !isRead(route) && !rehearsals.test(route))).toEqual([
      "DELETE /v1/session",
    ]);
    expect(routesOf("editor").filter(isRead)).toEqual([]);
  });

  it("lets an editor write and send", () => {
    expect(routesOf("editor")).toEqual(
      expect.arrayContaining([
        "POST /v1/sends",
        "PUT /v1/templates/:name",
        "PUT /v1/campaigns/:name",
        "POST /v1/people/import",
      ]),
    );
  });

  it("keeps access, exports, erasures and suppressions for an admin", () => {
    const isStandIn = (route: string) => /^\w+ \/(customerio|segment)\//.test(route);
    const isAdminsOwn = (route: string) =>
      /\/v1\/(keys|teammates|audit-log|batch$|people\/:person\/(export|unblock))/.test(route) ||
      /^(DELETE \/v1\/people\/:person|(DELETE|PUT) \/v1\/suppressions\/:address)$/.test(route);
    const expected = [...guarded].filter((route) => isAdminsOwn(route) || isStandIn(route));
    expect(routesOf("admin")).toEqual(expected.sort());
  });
});

describe("a teammate", () => {
  it("is invited by a link that works once, for one of those who race for it", async () => {
    const invitation = await api.post("/v1/teammates", { email: " Ada@Example.com", role: "editor" });
    expect(invitation).toMatchObject({ email: "ada@example.com", emailed: true, signed_in_at: null });
    const token = await lastToken("ada@example.com");
    expect(invitation.link).toContain(token);
    const stored = await api.dearly.db.rows(
      "SELECT (SELECT json_agg(l) FROM teammate_links l), (SELECT json_agg(d) FROM deliveries d) AS d",
    );
    expect(JSON.stringify(stored)).not.toContain(token);

    const tries = await Promise.all([signIn(token), signIn(token), signIn(token)]);
    expect(tries.filter((one) => one === 401)).toHaveLength(2);
    const call = tries.find((one) => one !== 401);
    expect((await call("GET", "/v1/session")).body).toMatchObject({ name: "ada@example.com", role: "editor" });
    for (const [email, status] of [
      ["ADA@example.com", 409],
      ["a@example.com, b@example.com", 422],
    ])
      expect((await api.call("POST", "/v1/teammates", { email, role: "admin" })).status).toBe(status);
  });

  it("signs in later by email, while a stranger gets the same answer and no email", async () => {
    await joined("bo", "viewer");
    const ask = async (email: string) => {
      const { status, body } = await api.call(
        "POST",
        "/v1/session/link",
        { email },
        { key: null, headers: { "x-forwarded-host": "other.example" } },
      );
      return { status, body };
    };
    expect(await ask("stranger@example.com")).toEqual(await ask("BO@example.com"));
    await waitFor(() => mailTo("bo@example.com").length === 2);
    await sendSignInLink(api.dearly, "bo@example.com");
    expect([mailTo("bo@example.com").length, mailTo("stranger@example.com").length]).toEqual([2, 0]);
    expect(await signIn(await lastToken("bo@example.com"))).toBeTypeOf("function");
  });

  it("cannot use a link that is too old or was replaced, nor ask for one once the invitation has run out", async () => {
    const first = await invite("cy", "viewer");
    const second = await api.post("/v1/teammates/cy@example.com/link");
    expect(await signIn(tokenOf(first.link))).toBe(401);
    await api.dearly.db.rows("UPDATE teammate_links SET expires_at = now() WHERE teammate_id = $1", [first.id]);
    expect(await signIn(tokenOf(second.link))).toBe(401);
    await sendSignInLink(api.dearly, "cy@example.com");
    expect(mailTo("cy@example.com")).toHaveLength(2);
  });

  it("can try a feed that is not saved only as an editor, since a feed can read secrets", async () => {
    const template = { name: "fed", files: { "fed/template.yaml": "feeds: {}\nsms: { body: Hi }" } };
    const callers = [await joined("gu", "viewer"), await joined("ha", "editor")];
    const answers = await Promise.all(callers.map((call) => call("POST", "/v1/preview", { template })));
    expect(answers.map(({ status }) => status)).toEqual([403, 200]);
  });

  it("loses a role, and then all access, at once", async () => {
    const call = await joined("di", "admin");
    expect((await call("DELETE", "/v1/teammates/di@example.com")).status).toBe(409);
    expect((await cli(["teammates", "role", "di@example.com", "viewer"])).status).toBe(0);
    expect((await call("GET", "/v1/keys")).body.detail).toContain("needs the role of admin, and yours is viewer");
    const { link } = await api.post("/v1/teammates/di@example.com/link");

    await (await api.another()).delete("/v1/teammates/di@example.com");
    expect([(await call("GET", "/v1/sends")).status, await signIn(tokenOf(link))]).toEqual([401, 401]);
    await invite("di", "viewer");
    expect((await call("GET", "/v1/sends")).status).toBe(401);
  });
});

it("a person's export lists the drafts that erasing them would delete, without what else those hold", async () => {
  const filter = { attribute: { field: "email", operator: "in", value: ["Jo@example.com", "else@example.com"] } };
  const { id } = await api.post("/v1/drafts", { name: "For two", filter });
  const other = await api.post("/v1/drafts", {
    name: "For others",
    trigger: { text: "mojo@example.com mary.jo@example.com jo@example.com.au jo@example-com" },
  });
  const noted = await api.post("/v1/drafts", { trigger: { text: "Write to\njo@example.com." } });
  const { drafts } = await api.get("/v1/people/jo@example.com/export");
  expect(drafts).toEqual([
    { id, name: "For two", template: null, updated_at: expect.any(String) },
    expect.objectContaining({ id: noted.id }),
  ]);
  await api.delete("/v1/people/jo@example.com");
  const left = (await api.get("/v1/drafts")).items.map((draft) => draft.id);
  expect([id, noted.id, other.id].map((draft) => left.includes(draft))).toEqual([false, false, true]);
});

describe("the audit log", () => {
  it("says who sent, saved, exported and erased what, and keeps no recipient's address", async () => {
    const call = await joined("ed", "admin");
    const { dearly_id } = await api.post("/v1/people", { id: "secret-id", email: "reader@example.com" });
    const sent = await call("POST", "/v1/sends", { template: "shipped", to: { email: "reader@example.com" } });
    await call("PUT", "/v1/templates/note", { files: { "note/template.yaml": "sms: { body: Hi }" } });
    await call("POST", "/v1/preview", { template: "shipped" });
    await call("POST", "/v1/sends", { template: "absent", to: { email: "reader@example.com" } });
    await call("GET", "/v1/people/secret-id/export");
    await call("DELETE", "/v1/people/reader@example.com");

    const log = await logOf("ed@example.com");
    expect(log.map(({ action, target }) => [action, target])).toEqual([
      ["createSession", null],
      ["createSend", `shipped ${sent.body.id}`],
      ["saveTemplate", "note"],
      ["exportPerson", dearly_id],
      ["erasePerson", dearly_id],
    ]);
    expect(JSON.stringify(await api.dearly.db.rows("TABLE audit_log"))).not.toMatch(/reader@|secret-id/);
  });

  it("has a key's erasures, and not its sends", async () => {
    const { secret: key } = await api.post("/v1/keys", { name: "shop", scope: "send" });
    await api.post("/v1/sends", { template: "shipped", to: { email: "other@example.com" } }, { key });
    await api.delete("/v1/people/other@example.com", undefined, { key });
    expect(await logOf("shop")).toMatchObject([{ action: "erasePerson", target: null }]);
  });

  const V1 = "/customerio/api/v1/customers/ID";
  const entity = (action: string) => ({ type: "person", action, identifiers: { id: "ID" } });
  it.each([
    ["POST", "/v1/batch", { operations: [{ action: "erase", person: { id: "ID" } }] }, "erasePerson"],
    ["POST", "/v1/batch", { operations: [{ action: "unblock", person: { id: "ID" } }] }, "unblockPerson"],
    ["POST", "/v1/people/ID/unblock", undefined, "unblockPerson"],
    ["DELETE", V1, undefined, "erasePerson"],
    ["POST", `${V1}/suppress`, undefined, "erasePerson"],
    ["POST", `${V1}/unsuppress`, undefined, "unblockPerson"],
    ["POST", "/customerio/api/v2/entity", entity("delete"), "erasePerson"],
    ["POST", "/customerio/api/v2/batch", { batch: [entity("suppress")] }, "erasePerson"],
    ["POST", "/customerio/api/v2/batch", { batch: [entity("unsuppress")] }, "unblockPerson"],
  ])("has one entry for %s %s with %j", async (method, path, body, action) => {
    const id = randomUUID();
    const { secret: key } = await api.post("/v1/keys", { name: `key-${id}`, scope: "ingest" });
    const { dearly_id } = await api.post("/v1/people", { id });
    const sent = body && JSON.stringify(body).replace('"ID"', `"${id}"`);
    expect((await api.call(method, path.replace("ID", id), sent, { key })).status).toBeLessThan(300);
    expect(await logOf(`key-${id}`)).toMatchObject([{ action, target: action === "erasePerson" ? dearly_id : null }]);
  });

  it("forgets a teammate on request, comes back from a backup, and is pruned", async () => {
    await joined("fi", "viewer");
    await cli(["teammates", "remove", "fi@example.com"]);
    expect(await logOf("fi@example.com")).toHaveLength(1);
    expect((await cli(["teammates", "remove", "fi@example.com", "--forget"])).status).toBe(0);
    expect((await cli(["teammates", "remove", "fi@example.com", "--forget"])).status).toBe(2);
    const stored = async (url?: string) =>
      [await cli(["audit", "--json"], url), await cli(["teammates", "--json"], url)].map(({ stdout }) =>
        jsonLines(stdout),
      );
    const before = await stored();
    expect(JSON.stringify(before)).not.toContain("fi@");
    expect(before[0][0]).toMatchObject({ actor: "command line", action: "removeTeammate", target: "(forgotten)" });

    const [file, copy] = [join(api.dir, "team.backup"), await api.postgres.createDatabase()];
    await cli(["backup", file]);
    await cli(["restore", file], copy);
    expect(await stored(copy)).toEqual(before);

    await api.dearly.db.rows("UPDATE audit_log SET at = at - interval '2 days' WHERE action <> 'removeTeammate'");
    await pruneAuditLog(api.dearly.db, defineProject({ audit_retention: "1d" }).auditRetentionMs!);
    expect(await api.dearly.db.rows("SELECT DISTINCT action FROM audit_log")).toEqual([{ action: "removeTeammate" }]);
  });
});
