import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { useApi } from "../api/harness.js";
import { runHere, useServers } from "../cli/harness.js";
import { makeProject, writeFiles } from "../support/project.js";
import { letterOf, PRODUCTS, startFeed } from "./support.js";

describe("the command line", () => {
  const servers = useServers();

  test("the starter recommends from its collection, and skips those for whom it has nothing", async () => {
    const { dearly, json } = await servers.newProject({}, { DEARLY_PUBLIC_URL: "https://dearly.example.com" });
    await dearly("init");
    expect(await json("check", "--strict")).toMatchObject({ ok: true });
    const asked = ["picks", "--to", "people.csv", "--channel", "email"];
    expect((await dearly("preflight", ...asked)).stdout).toContain("5 × by_template: No shop in their city");
    expect((await json("send", ...asked)).counts).toMatchObject({ sent: 4, skipped: 6, failed: 0 });
    const mail = servers.smtp.received.find(({ to }) => to[0] === "priya@example.com");
    expect(String(mail.raw)).toContain("Assam gold has come to Chicago");
  });

  test("push, pull and a backup carry collections, and lose no edit", async () => {
    const one = await servers.newProject({
      "collections/products.csv": PRODUCTS,
      "templates/a/template.yaml": "sms: { body: Hi }",
    });
    const pushed = async () => (await one.lines("push")).find(({ kind }) => kind === "collection").changed;
    expect([await pushed(), await pushed()]).toEqual([true, false]);

    const cwd = makeProject({ "dearly.yaml": "" });
    const other = (...args: string[]) => runHere(args, { cwd, env: one.env });
    await other("pull");
    expect(readFileSync(join(cwd, "collections/products.csv"), "utf8")).toBe(PRODUCTS);

    writeFiles(one.cwd, { "new.json": '[{ "sku": "N" }]' });
    expect(await one.json("collections", "put", "products", "new.json")).toMatchObject({ row_count: 1, key: "sku" });
    expect(await pushed()).toBe(false);
    writeFiles(cwd, { "collections/products.csv": `${PRODUCTS}D-4,Mine,1,black,\n` });
    expect(await other("pull")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("collections/products.csv"),
    });
    await other("pull", "--force");
    expect(readdirSync(join(cwd, "collections"))).toEqual(["products.json"]);

    writeFiles(one.cwd, { "collections/products.csv": "sku,name\nA,b\nB,c,d\nC,e\n" });
    for (const [command, status] of [
      ["check", 1],
      ["push", 2],
    ] as const) {
      const { stdout, stderr, ...exit } = await one.dearly(command);
      expect([exit.status, stdout + stderr]).toEqual([status, expect.stringContaining("line 3")]);
    }
    await one.dearly("backup", "all.gz");
    const restored = await servers.newProject({ "dearly.yaml": "" });
    await restored.dearly("restore", join(one.cwd, "all.gz"));
    expect(await restored.lines("collections", "show", "products")).toEqual([{ sku: "N" }]);
    expect((await restored.dearly("collections", "delete", "products")).status).toBe(0);
    expect(await restored.lines("collections")).toEqual([]);
  });

  test("preflight needs leave for many requests, and preview needs no database", async () => {
    const feed = await startFeed(() => ({ title: "Hi" }));
    const { dearly, cwd } = await servers.newProject({
      "dearly.yaml": "allow_private_urls: true\noutbox: true",
      "templates/a/template.yaml": `kind: transactional\nfeeds: { picks: { url: "${feed.url}/{{ customer.id }}" } }\nwebhook: { body: "{{ feeds.picks.title }}" }\nsms: { body: "{{ feeds.picks.title }} {{ collections.products.size }}" }`,
      "templates/a/samples/default.json": '{ "customer": { "id": "sample" } }',
      "collections/products.csv": PRODUCTS,
      "people.csv": `id,phone\n${Array.from({ length: 101 }, (_, n) => `p${n},+12025550143`).join("\n")}`,
    });
    const asked = ["preflight", "a", "--to", "people.csv", "--channel", "sms"];
    expect(await dearly(...asked)).toMatchObject({ status: 2, stderr: expect.stringContaining("101 requests") });
    expect(feed.asked).toEqual([]);
    expect((await dearly(...asked, "--allow-many-requests")).stdout).toContain("Requests to feeds in all: 101");
    expect((await runHere(["preview", "a"], { cwd })).stdout).toContain("Hi 3");
    expect(readdirSync(cwd)).not.toContain(".dearly");
  });
});

describe("the API", () => {
  const api = useApi({ settings: { allow_private_urls: true } });
  const asFile = { headers: { "content-type": "text/csv" } };

  test("puts a collection whole, as a file and by row, and a refusal changes nothing", async () => {
    const route = "/v1/collections/products";
    expect(await api.put(`${route}/file?filename=a.csv`, PRODUCTS, asFile)).toMatchObject({ row_count: 3, key: "sku" });
    await api.put(`${route}/rows/A%2F9`, { name: "Oolong", size: 2 });
    await api.delete(`${route}/rows/B-2`);
    expect(await api.get(`${route}/rows/A%2F9`)).toEqual({ sku: "A/9", name: "Oolong", size: 2 });
    expect((await api.get("/v1/completions")).keys).toContain("collections.products[].size");

    for (const [path, body, status] of [
      [route, { rows: [{ a: 1 }, { a: 1 }], key: "a" }, 422],
      [route, { rows: [1] }, 422],
      [`${route}/rows/A-1`, { sku: "other" }, 422],
      [`${route}/rows/A-1`, { name: "a".repeat(100_001) }, 413],
      [`${route}/file`, "<html>", 422],
      ["/v1/collections/..%2Fa", { rows: [] }, 422],
      ["/v1/collections/nope/rows/1", {}, 404],
    ] as const) {
      expect((await api.call("PUT", path, body)).status, path).toBe(status);
    }
    const first = await api.get(`${route}/rows?limit=2`);
    const second = await api.get(`${route}/rows?limit=2&cursor=${first.next_cursor}`);
    expect([...first.items, ...second.items].map(({ sku }) => sku)).toEqual(["A-1", "C-3", "A/9"]);
    expect((await api.get(`${route}/rows?q=KEEM`)).items).toHaveLength(1);

    expect(await api.put(route, { rows: [{ a: 1 }, { a: 1 }] })).toMatchObject({ row_count: 2, key: null });
    expect((await api.call("PUT", `${route}/rows/1`, {})).status).toBe(409);
    await api.delete(route);
    expect((await api.get("/v1/collections")).items).toEqual([]);
  });

  test("fetches only feeds that were saved, and takes unsaved ones only from an admin", async () => {
    const feed = await startFeed(() => ({ title: "Hi" }));
    const template = letterOf("{{ feeds.picks.title }}", { feeds: { picks: { url: feed.url } } });
    const { secret: key } = await api.post("/v1/keys", { name: "shop", scope: "send" });
    for (const route of ["/v1/preview", "/v1/preflight", "/v1/sends"]) {
      const to = route === "/v1/preview" ? undefined : { email: "a@example.com" };
      expect((await api.call("POST", route, { template, to }, { key })).status).toBe(403);
    }
    expect((await api.post("/v1/preview", { template })).problems[0].message).toContain("until the template is saved");
    expect(feed.asked).toEqual([]);

    await api.put("/v1/templates/note", { files: template.files });
    expect((await api.post("/v1/preview", { template })).messages.email.text).toBe("Hi");
    expect((await api.post("/v1/preview", { template }, { key })).messages.email.text).toBe("Hi");
    const edited = { ...template, files: { ...template.files, "note/extra.txt": "" } };
    expect((await api.call("POST", "/v1/preview", { template: edited }, { key })).status).toBe(403);
    const report = await api.post("/v1/preflight", { template: "note", to: { email: "a@example.com" } }, { key });
    expect(report).toMatchObject({ counts: { ready: 1 }, feed_requests: 1 });
  });
});
