import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { makeProject, writeFiles } from "../support/project.js";
import { SHIPPED, useApi } from "./harness.js";

const api = useApi({ files: { ...SHIPPED, "templates/broken/template.yaml": "sms: [" }, worker: true });
const sms = (name: string, body: string) => ({ [`${name}/template.yaml`]: `sms:\n  body: "${body}"\n` });
const onDisk = (path: string) => readFileSync(join(api.dir, "templates", path), "utf8");

describe("saving", () => {
  test("writes the project's folder, and keeps each change as a version", async () => {
    const files = { ...sms("note", "One"), "note/samples/a.json": "{}" };
    const first = await api.put("/v1/templates/note", { files, digest: null });
    expect(first).toMatchObject({ local: true, version: 1, kind: "marketing", channels: ["sms"] });
    const second = await api.put("/v1/templates/note", { files: sms("note", "Two"), digest: first.digest });
    expect((await api.put("/v1/templates/note", { files: second.files })).version).toBe(2);

    expect(onDisk("note/template.yaml")).toContain("Two");
    expect(existsSync(join(api.dir, "templates/note/samples/a.json"))).toBe(false);
    expect((await api.get("/v1/templates/note/versions")).items).toMatchObject([{ version: 2 }, { version: 1 }]);
    expect((await api.get("/v1/templates/note/versions/1")).files).toEqual(files);
    expect((await api.post("/v1/preview", { template: { name: "note", version: 1 } })).messages.sms.body).toBe("One");
    expect((await api.post("/v1/preview", { template: { name: "note" } })).messages.sms.body).toBe("Two");
  });

  test("never overwrites an edit that the caller has not seen", async () => {
    const { digest } = await api.put("/v1/templates/shared", { files: sms("shared", "Start") });
    writeFiles(join(api.dir, "templates"), sms("shared", "From an editor"));
    const save = (body: string, digest: string | null) =>
      api.call("PUT", "/v1/templates/shared", { files: sms("shared", body), digest });
    expect([(await save("Stale", digest)).status, (await save("New", null)).status]).toEqual([409, 409]);
    expect(onDisk("shared/template.yaml")).toContain("From an editor");

    const current = await api.get("/v1/templates/shared");
    const raced = await Promise.all(["A", "B", "C"].map((body) => save(body, current.digest)));
    expect(raced.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  });

  test("goes to the database alone where there is no templates folder", async () => {
    const dir = makeProject();
    const remote = await api.another({ dir });
    expect((await remote.get("/v1/project")).local_templates).toBe(false);
    expect(await remote.put("/v1/templates/stored", { files: sms("stored", "Hi") })).toMatchObject({
      local: false,
      version: 1,
    });
    expect(existsSync(join(dir, "templates"))).toBe(false);
    expect((await api.post("/v1/preview", { template: "stored" })).messages.sms.body).toBe("Hi");
  });

  test.each([
    ["a syntax error", sms("shipped", "{{ customer.name | upcas }}")],
    ["a path outside the folder", { ...sms("shipped", "Hi"), "../dearly.yaml": "" }],
    ["another template's file", { ...sms("shipped", "Hi"), ...sms("broken", "Hi") }],
    ["no files", {}],
  ])("refuses %s, and changes nothing", async (_fault, files) => {
    expect((await api.call("PUT", "/v1/templates/shipped", { files })).status).toBe(422);
    expect(onDisk("shipped/template.yaml")).toBe(SHIPPED["templates/shipped/template.yaml"]);
  });
});

describe("archiving", () => {
  const status = async (method: string, path: string, body?: object) => (await api.call(method, path, body)).status;

  test.each([
    ["filed", () => api],
    ["unfiled", () => api.another({ dir: makeProject() })],
  ])("ends the name %s but not its sends, and saving brings it back", async (name, serverOf) => {
    const server = await serverOf();
    const { files } = await server.put(`/v1/templates/${name}`, { files: sms(name, "Kept") });
    const request = { template: name, to: "+14155550100" };
    const { id } = await api.post("/v1/sends", request);

    await server.delete(`/v1/templates/${name}`);
    expect((await api.get("/v1/templates")).items).not.toContainEqual(expect.objectContaining({ name }));
    expect([await status("POST", "/v1/sends", request), await status("DELETE", `/v1/templates/${name}`)]).toEqual([
      404, 404,
    ]);
    expect(existsSync(join(api.dir, "templates", name))).toBe(false);
    expect(await api.delivered(id)).toMatchObject([{ status: "sent", sms: { body: "Kept" } }]);

    expect(await server.put(`/v1/templates/${name}`, { files, digest: null })).toMatchObject({ version: 2 });
    expect(await status("POST", "/v1/sends", request)).toBe(201);
  });

  test("loses no file: a draft becomes a version, and an image stays", async () => {
    const files = { "draft/template.yaml": "sms: [", "draft/samples/a.json": "{}" };
    writeFiles(join(api.dir, "templates"), { ...files, "draft/logo.png": "image" });
    await api.delete("/v1/templates/draft");
    expect((await api.get("/v1/templates/draft/versions")).items).toMatchObject([{ version: 1 }]);
    expect((await api.get("/v1/templates/draft/versions/1")).files).toEqual(files);
    expect(readdirSync(join(api.dir, "templates/draft"))).toEqual(["logo.png"]);
  });

  test("is refused while a campaign or another template needs it", async () => {
    writeFiles(api.dir, {
      "templates/base/template.yaml": "sms: { body: Hi }",
      "templates/base/part.mjml": "<mj-section></mj-section>",
      "templates/child/template.yaml": "email: { subject: Hi }",
      "templates/child/email.mjml": '<mjml><mj-body><mj-include path="../base/part.mjml" /></mj-body></mjml>',
      "campaigns/hello.yaml": "trigger: broadcast\nsteps: [{ send: base }]",
    });
    expect((await api.call("DELETE", "/v1/templates/base")).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining("the campaign hello and the template child"),
    });
    expect(onDisk("base/template.yaml")).toContain("Hi");
  });
});

test("a broken template is listed, read and checked", async () => {
  const { items } = await api.get("/v1/templates");
  expect(items).toContainEqual({
    name: "broken",
    kind: null,
    channels: [],
    local: true,
    version: null,
    updated_at: null,
  });
  expect((await api.get("/v1/templates/broken")).files).toEqual({ "broken/template.yaml": "sms: [" });
  const check = await api.post("/v1/check", { template: "broken" });
  expect(check).toMatchObject({ ok: false, contract: null });
  expect(check.problems[0]).toMatchObject({ severity: "error", file: "templates/broken/template.yaml", line: 1 });
});

test("a check gives the data that a template needs", async () => {
  const { ok, contract } = await api.post("/v1/check", { template: "shipped" });
  expect([ok, contract.required]).toEqual([true, ["customer.first_name", "trigger.order"]]);
  expect(contract.schema.properties.trigger.required).toEqual(["order"]);
});

test("a preview is for a sample, a stored person or a row, and a sample never fills a row's gaps", async () => {
  await api.post("/v1/people", { id: "pia", attributes: { first_name: "Pia" } });
  const preview = (fields: object) => api.post("/v1/preview", { template: "shipped", channels: ["sms"], ...fields });
  expect((await preview({})).messages).toEqual({
    sms: { body: "Sam, order 1 has left.", encoding: "GSM-7", segments: 1 },
  });
  expect((await preview({ person: "pia" })).messages.sms.body).toBe("Pia, order 1 has left.");
  expect((await preview({ sample: "default", context: { trigger: { order: 2 } } })).messages.sms.body).toBe(
    "Sam, order 2 has left.",
  );
  expect(await preview({ attributes: { email: "x@example.com" } })).toMatchObject({
    ok: false,
    problems: [{ code: "missing_data", path: "customer.first_name", line: 6 }],
  });
  expect((await api.call("POST", "/v1/preview", { template: "shipped", sample: "constructor" })).status).toBe(404);
});

test("a test send is the preview, as text, for the tester alone", async () => {
  const name = "{{ 1 | plus: 1 }} {% raw %} {{{ <Tom & Jo>";
  await api.post("/v1/people", { id: "real", email: "real@example.com", attributes: { name } });
  const email = { from: "Shop <a@example.com>", bcc: "boss@example.com", subject: "{{ customer.name }}" };
  const html = '<p>{{ customer.name }}</p><a href="{% unsubscribe_url %}">Leave</a>';
  const request = { template: { email: { ...email, html } }, person: "real" };
  const shown = (await api.post("/v1/preview", request)).messages.email;

  const { id } = await api.post("/v1/test-sends", { ...request, to: { email: "tester@example.com" } });
  expect(await api.delivered(id)).toMatchObject([
    { to: "tester@example.com", person: null, status: "sent", email: { ...shown, subject: name, bcc: [] } },
  ]);
});

test("completions hold the dialect's words and the keys of stored data", async () => {
  await api.post("/v1/events", { person: { id: "c" }, name: "bought", data: { items: [{ sku: "a" }] } });
  const completions = await api.get("/v1/completions");
  expect(completions.keys).toEqual(expect.arrayContaining(["customer.id", "event.items[].sku"]));
  expect(completions.tags).toEqual(expect.arrayContaining(["if", "unsubscribe_url"]));
  expect([completions.events, completions.filters]).toEqual([["bought"], expect.arrayContaining(["currency"])]);
  expect((await api.get("/v1/completions?dialect=shopify")).filters).not.toContain("currency");
});
