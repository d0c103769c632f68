import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineProject } from "../../shared/config/project.js";
import { inspectImage } from "../../shared/core/image.js";
import { backUp, restore } from "../../shared/pipeline/runtime/backups.js";
import { fieldCoverage } from "../../shared/store/people/field-coverage.js";
import { runHere } from "../cli/harness.js";
import { png } from "../support/images.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";
import { useApi } from "./harness.js";

const manifest = (from, layout) => `kind: transactional\nemail: { from: "${from}", subject: Hi, layout: ${layout} }`;
const LAYOUT = '<mjml><mj-body><mj-section padding="0" />{{ content }}</mj-body></mjml>';
const api = useApi({
  worker: true,
  files: {
    "templates/a/template.yaml": manifest("Billing <billing@example.com>", "bills"),
    "templates/b/template.yaml": manifest("Shop <shop@example.com>", "shop"),
    "templates/c/template.yaml": manifest("Shop <shop@example.com>", "shop"),
    "templates/broken/template.yaml": "email: [",
    "templates/_layouts/bills.mjml": LAYOUT,
    "templates/_layouts/shop.mjml": LAYOUT,
    "templates/_layouts/shop.fr.mjml": LAYOUT,
    "templates/_layouts/text.mjml":
      "<mjml><mj-body><mj-section><mj-column>{{ content }}</mj-column></mj-section></mj-body></mjml>",
  },
});

const GIF = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");
/** The segments of a JPEG of 3 by 2 pixels, without its tables. */
const JPEG = Buffer.from("ffd8ffe000040000ffc0000b080002000301011100ffda0008010100003f0000ffd9", "hex");

const upload = (content, filename = "logo.png") => api.call("POST", `/v1/images?filename=${filename}`, content);
const showing = (id) => ({
  kind: "transactional",
  email: { from: "shop@example.com", subject: "Hi", html: `<img src="{% image_url '${id}' %}" alt="Logo">` },
});
const to = [{ email: "ana@example.com" }];

async function bytesAt(url) {
  return Buffer.from(await (await fetch(url)).arrayBuffer());
}

describe("an image", () => {
  test("is known by its content, and served to anyone at an address that stays the same", async () => {
    const { body: image } = await upload(png(40, 30), "photo.gif");
    expect(image).toMatchObject({ type: "image/png", width: 40, height: 30, filename: "photo.gif", url: null });
    expect((await upload(png(40, 30))).body.id).toBe(image.id);
    expect((await api.get("/v1/images")).items).toHaveLength(1);

    const { headers } = await api.call("GET", `/images/${image.id}`, undefined, { key: null });
    expect(Object.fromEntries(headers)).toMatchObject({
      "content-type": "image/png",
      "cache-control": expect.stringContaining("immutable"),
      "x-content-type-options": "nosniff",
    });
    expect(await bytesAt(`${api.server.url}/images/${image.id}`)).toEqual(png(40, 30));
    expect((await api.call("GET", "/images/%00.png")).status).toBe(404);
  });

  test.each([
    ["an SVG", '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>', 422, "SVG"],
    ["a page", "<html></html>", 422, "not an image"],
    ["a page that begins as a GIF does", "GIF89a<html><body>Hello</body></html>", 422, "damaged"],
    ["a WebP", "RIFF\0\0\0\0WEBPVP8 ", 422, "WebP"],
    ["nothing", "", 422, "empty"],
    ["too many pixels", png(10_001, 1), 413, "10001 by 1"],
    ["too many bytes", Buffer.concat([png(1, 1), Buffer.alloc(5_000_000)]), 413, "5 MB"],
  ])("is refused if it is %s", async (_, content, status, detail) => {
    expect(await upload(content)).toMatchObject({ status, body: { detail: expect.stringContaining(detail) } });
  });

  test.each([
    ["image/png", png(3, 2), 3],
    ["image/jpeg", JPEG, 3],
    ["image/gif", GIF, 1],
  ])("of type %s is refused wherever it is cut short", (type, content, width) => {
    expect(inspectImage(content)).toMatchObject({ type, width });
    for (let length = 0; length < content.length - 1; length++) {
      expect(() => inspectImage(content.subarray(0, length))).toThrow("Save it");
    }
  });

  test("needs the public URL to be sent, but for the outbox", async () => {
    const { id } = (await upload(png(2, 2))).body;
    const providers = { mail: { type: "smtp", url: "smtp://127.0.0.1:1" } };
    const unset = await api.another({ outbox: false, providers });
    const refused = await unset.post("/v1/preflight", { template: showing(id), to });
    expect(refused.counts.failed).toBe(1);
    expect(JSON.stringify(refused)).toContain("DEARLY_PUBLIC_URL");

    const set = await api.another({ outbox: false, providers, public_url: "https://mail.example.com/" });
    expect((await set.post("/v1/preflight", { template: showing(id), to })).counts.ready).toBe(1);
    expect((await set.get("/v1/images")).items[0].url).toBe(`https://mail.example.com/images/${id}`);

    const [delivery] = await api.delivered((await api.post("/v1/sends", { template: showing(id), to })).id);
    expect(delivery.email.html).toContain(`src="http://localhost:0/images/${id}"`);
  });

  test("can be deleted until a template has shown it", async () => {
    const [unused, used] = [(await upload(png(3, 3))).body.id, (await upload(png(4, 4))).body.id];
    await api.delete(`/v1/images/${unused}`);
    expect((await api.call("GET", `/images/${unused}`)).status).toBe(404);
    expect(await api.get(`/v1/images/${used}/uses`)).toEqual({ templates: [], pages: false });
    const branded = await api.another({ pages: { logo: `https://mail.example.com/images/${used}` } });
    expect((await branded.call("DELETE", `/v1/images/${used}`)).body.detail).toContain("pages.logo");
    await api.post("/v1/sends", { template: showing(used), to });
    expect((await api.get(`/v1/images/${used}/uses`)).templates).toEqual(["inline"]);
    expect((await api.call("DELETE", `/v1/images/${used}`)).status).toBe(409);
  });

  test("goes with its template through pull and push, and is missed where it does not", async () => {
    const { id } = (await upload(png(5, 5))).body;
    const cwd = makeProject({
      "dearly.yaml": "",
      "templates/logo/template.yaml": "kind: transactional\nemail: { from: shop@example.com, subject: Hi }",
      "templates/logo/email.html": showing(id).email.html,
    });
    const [here, there] = [api.dearly.db.url, await api.postgres.createDatabase()];
    const run = (DATABASE_URL, ...args) => runHere(args, { cwd, env: { DATABASE_URL } });
    const other = await api.another({ database_url: there });
    const warnings = async () => (await other.post("/v1/preflight", { template: showing(id), to })).warnings;

    expect(await warnings()).toEqual([expect.stringContaining(id)]);
    expect(await run(there, "push")).toMatchObject({ status: 2, stderr: expect.stringContaining("dearly pull") });
    await run(here, "push");
    await run(here, "pull", "logo");
    const copy = join(cwd, "images", id);
    expect(readFileSync(copy)).toEqual(png(5, 5));
    writeFileSync(copy, png(6, 6));
    expect((await run(there, "push")).status).toBe(2);
    await run(here, "pull", "logo");
    expect((await run(there, "push")).status).toBe(0);
    expect(await bytesAt(`${other.server.url}/images/${id}`)).toEqual(png(5, 5));
    expect(await warnings()).toEqual([]);

    rmSync(copy);
    await query(there, "DELETE FROM images");
    expect(await run(there, "pull")).toMatchObject({ status: 0, stderr: expect.stringContaining(id) });
  });

  test("is added from the command line, and comes back from a backup", async () => {
    writeFileSync(join(api.dir, "pixel.gif"), GIF);
    const run = (...args) => runHere(["images", ...args], { cwd: api.dir, env: { DATABASE_URL: api.dearly.db.url } });
    const { stdout } = await run("add", "pixel.gif");
    const { id } = JSON.parse((await run("list", "--json", "--limit", "1")).stdout);
    expect(stdout.trim()).toBe(`{% image_url '${id}' %}`);
    expect(await run("add", "templates")).toMatchObject({ status: 2, stderr: expect.stringContaining("not a file") });

    const [file, database_url] = [join(api.dir, "backup.gz"), await api.postgres.createDatabase()];
    await backUp(api.dearly.project, file, {});
    await restore(defineProject({ dir: api.dir, database_url }), file, {});
    const { server } = await api.another({ database_url });
    expect(await bytesAt(`${server.url}/images/${id}`)).toEqual(GIF);
  });
});

test("an email whose button has no link yet reaches no one", async () => {
  const email = { ...showing("").email, html: '<a href="add-a-link">Shop</a>' };
  const { id } = await api.post("/v1/sends", { template: { kind: "transactional", email }, to });
  expect((await api.finished(id)).counts).toMatchObject({ sent: 0, failed: 1 });
  expect((await api.get(`/v1/sends/${id}/causes`)).items[0].problem.message).toBe("A button has no link yet");
});

test("the brand is the commonest sender, and the layouts that take sections", async () => {
  const { from, layouts, files } = await api.get("/v1/brand");
  expect(from).toBe("Shop <shop@example.com>");
  expect(layouts.map(({ name }) => name)).toEqual(["shop", "bills"]);
  expect(Object.keys(files)).toHaveLength(4);
});

test("field coverage counts those for whom a template would use the fallback", async () => {
  const { db } = api.dearly;
  await db.rows("DELETE FROM people");
  expect(await api.get("/v1/field-coverage")).toEqual({ people: 0, partial: false, items: [] });
  const people = [{ city: "Oslo", age: 0 }, { city: " ", age: 3, tags: ["a"] }, { age: 4 }];
  for (const [id, attributes] of people.entries()) await api.post("/v1/people", { id: `p${id}`, attributes });
  const { items } = await api.get("/v1/field-coverage");
  expect(items.map(({ key, missing }) => `${key} ${missing}`)).toEqual(["age 0", "id 0", "city 2"]);
  expect(await fieldCoverage(db, 2)).toMatchObject({ people: 2, partial: true });
});
