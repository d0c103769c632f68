import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { useApi } from "./harness.js";

const api = useApi({ settings: { default_country: "US" } });
const identify = (body: object) => api.post("/v1/people", body);
const person = (name: string) => api.get(`/v1/people/${encodeURIComponent(name)}`);
const statusOf = async (name: string) => (await api.call("GET", `/v1/people/${name}`)).status;

describe("identifying", () => {
  test("merges attributes key by key, and null or blank text removes one", async () => {
    const first = await identify({ id: 1, attributes: { plan: "free", city: "Oslo", pet: "cat", age: 30 } });
    const second = await identify({ id: "1", attributes: { plan: "pro", city: null, pet: " " } });
    expect([first.created, second]).toEqual([true, { dearly_id: first.dearly_id, created: false }]);
    expect((await person("1")).attributes).toEqual({ id: "1", plan: "pro", age: 30 });
  });

  test("finds one person by id, by email in any case, and by dearly_id", async () => {
    const { dearly_id } = await identify({ email: "Bo@Example.com", attributes: { phone: "(415) 555-2671" } });
    await identify({ id: "b/o?", email: "bo@example.com" });
    for (const name of ["b/o?", "BO@example.com", dearly_id]) {
      expect(await person(name)).toMatchObject({ dearly_id, id: "b/o?", attributes: { phone: "+14155552671" } });
    }
  });

  test("keeps the digits of an id that is too long for a number", async () => {
    await api.post("/v1/people", '{"id": 12345678901234567891}');
    expect((await person("12345678901234567891")).id).toBe("12345678901234567891");
  });

  test("refuses to give one person's address to another", async () => {
    await identify({ id: "owner", email: "taken@example.com" });
    const refused = await api.call("POST", "/v1/people", { id: "other", email: "taken@example.com" });
    expect(refused).toMatchObject({ status: 409, body: { detail: expect.stringContaining('"owner"') } });
    expect(await statusOf("other")).toBe(404);
  });

  test("joins an id and an address that were known apart", async () => {
    await identify({ id: "half", attributes: { a: 1 } });
    await api.post("/v1/events", { person: { email: "half@example.com" }, name: "visited" });
    await identify({ id: "half", email: "half@example.com" });
    expect(await person("half@example.com")).toMatchObject({ id: "half", attributes: { a: 1 } });
    expect((await api.get("/v1/people/half/events")).items).toMatchObject([{ name: "visited" }]);
  });

  test("calls that race in two servers make one person and lose no attribute", async () => {
    const other = await api.another();
    const keys = Array.from({ length: 60 }, (_, n) => `key_${n}`);
    const answers = await Promise.all(
      keys.map((key, n) => (n % 2 ? api : other).post("/v1/people", { id: "raced", attributes: { [key]: n } })),
    );
    expect(answers.filter((answer) => answer.created)).toHaveLength(1);
    expect(Object.keys((await person("raced")).attributes).sort()).toEqual(["id", ...keys].sort());
  });

  test("an unsubscribed attribute unsubscribes, and a later false does not undo it", async () => {
    await identify({ id: "left", attributes: { unsubscribed: true } });
    await identify({ id: "left", attributes: { unsubscribed: false } });
    expect((await person("left")).consent.unsubscribes).toMatchObject([{ channel: "*", topic: "*" }]);
  });
});

test("events are deduplicated by id, for each person", async () => {
  const event = { person: { id: "buyer" }, name: "paid", id: "e1", data: { z: 1, a: 2 }, timestamp: 1_800_000_000 };
  const receipts = await Promise.all([event, event, event].map((body) => api.post("/v1/events", body)));
  expect(receipts.filter((receipt) => !receipt.duplicate)).toEqual([{ id: "e1", duplicate: false }]);
  expect(await api.post("/v1/events", { ...event, person: { id: "buyer2" } })).toMatchObject({ duplicate: false });
  expect((await api.get("/v1/people/buyer/events")).items).toEqual([
    { id: "e1", name: "paid", data: { z: 1, a: 2 }, timestamp: "2027-01-15T08:00:00.000Z" },
  ]);
});

test("a device belongs to whoever registered it last", async () => {
  const device = { platform: "web", token: "https://push.example.com/a?b=c", keys: { p256dh: "p", auth: "a" } };
  expect((await api.call("POST", "/v1/people/first/devices", { ...device, token: "no-endpoint" })).status).toBe(422);
  await identify({ id: "seller", devices: [device] });
  await api.post("/v1/people/heir/devices", device);
  expect((await person("seller")).devices).toEqual([]);
  expect((await person("heir")).devices).toMatchObject([{ token: device.token }]);
  await api.delete(`/v1/people/heir/devices/${encodeURIComponent(device.token)}`);
  expect((await person("heir")).devices).toEqual([]);
});

test("objects and relationships hold attributes that filters can test", async () => {
  await api.put("/v1/objects/account/acme", { attributes: { tier: "gold" } });
  await api.put("/v1/objects/account/acme/people/boss", { attributes: { role: "admin" } });
  await api.put("/v1/objects/account/acme/people/clerk");
  const where = { attribute: { field: "relationship.role", operator: "eq", value: "admin" } };
  const matches = (test: object) =>
    api.post("/v1/people/match", { filter: { relationship: { type: "account", ...test } } });
  expect(await matches({ where })).toMatchObject({ count: 1, examples: [{ id: "boss" }] });
  expect((await person("boss")).relationships).toMatchObject([
    { object: { id: "acme", attributes: { tier: "gold" } }, attributes: { role: "admin" } },
  ]);

  await api.delete("/v1/objects/account/acme/people/boss");
  expect(await matches({})).toMatchObject({ count: 1, examples: [{ id: "clerk" }] });
  await api.delete("/v1/objects/account/acme");
  expect((await matches({})).count).toBe(0);
  expect((await api.call("GET", "/v1/objects/account/acme")).status).toBe(404);
});

test("a merge keeps the primary's attributes, and the secondary's devices and unsubscribes", async () => {
  await identify({ id: "kept", attributes: { plan: "pro" } });
  const attributes = { plan: "free", city: "Lima", unsubscribed: true };
  await identify({ id: "gone", attributes, devices: [{ platform: "ios", token: "t1" }] });
  await api.post("/v1/people/merge", { primary: { id: "kept" }, secondary: { id: "gone" } });
  expect(await person("kept")).toMatchObject({
    attributes: { id: "kept", plan: "pro", city: "Lima" },
    devices: [{ token: "t1" }],
    consent: { unsubscribes: [{ channel: "*" }] },
  });
  expect(await statusOf("gone")).toBe(404);
});

test("a blocked person stays away until they are unblocked", async () => {
  await identify({ id: "ghost", email: "ghost@example.com" });
  await api.delete("/v1/people/ghost?block=true");
  expect(await identify({ email: "GHOST@example.com" })).toEqual({ dearly_id: null, created: false });
  expect(await api.post("/v1/events", { person: { id: "ghost" }, name: "x" })).toMatchObject({ id: null });
  await api.post("/v1/people/ghost/unblock");
  expect((await identify({ email: "ghost@example.com" })).created).toBe(true);
});

test("a batch is applied in order, and a bad operation fails alone", async () => {
  const result = await api.post("/v1/batch", {
    operations: [
      { action: "identify", id: "batched", attributes: { step: 1 } },
      { action: "identify", email: "not an address" },
      { action: "erase", person: { id: "batched" } },
      { action: "identify", id: "batched", atributes: {} },
      { action: "event", person: { id: "batched" }, name: "back" },
      null,
      { action: "relate", person: { id: "batched" }, object: { type: "course", id: 7 } },
    ],
  });
  expect(result).toMatchObject({ accepted: 4, errors: [{ index: 1 }, { index: 3 }, { index: 5 }] });
  expect(result.errors[1].message).toContain("Did you mean attributes?");
  const stored = await person("batched");
  expect([stored.attributes, stored.relationships[0].object.id]).toEqual([{ id: "batched" }, "7"]);
});

test("a search pages through its matches, newest first, and takes % as text", async () => {
  const ids = ["page_1", "page_2", "page_3", "pageX4"];
  await api.post("/v1/batch", { operations: ids.map((id) => ({ action: "identify", id })) });
  const first = await api.get("/v1/people?q=PAGE_&limit=2");
  const second = await api.get(`/v1/people?q=PAGE_&limit=2&cursor=${first.next_cursor}`);
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(["page_3", "page_2", "page_1"]);
  expect(second.next_cursor).toBeNull();
  expect((await api.get("/v1/people?q=%25")).items).toEqual([]);
});

describe("uploads", () => {
  const upload = (file: string | Uint8Array, query = "") =>
    api.call("POST", `/v1/uploads?filename=list.csv${query}`, file, { headers: { "content-type": "text/csv" } });

  test("show how a file is read, and import it without undoing an unsubscribe", async () => {
    await identify({ email: "out@example.com", attributes: { unsubscribed: true, city: "Rome" } });
    const file =
      "\uFEFFE-mail;First Name;City\r\nout@example.com;Olga;\r\nnew@example.com;Ned;Bonn\r\nNEW@example.com;N;";
    const { status, body } = await upload(file);
    expect(status).toBe(201);
    expect(body).toMatchObject({ filename: "list.csv", recipients: 2, rejected_rows: { rows: [{ line: 4 }] } });
    expect(body.columns[1]).toEqual({ heading: "First Name", key: "first_name" });

    const map = { "First Name": "nickname" };
    expect((await api.post(`/v1/uploads/${body.id}/preview`, { map })).rows[0].attributes.nickname).toBe("Olga");
    expect(await api.post("/v1/people/import", { upload: { id: body.id, map } })).toMatchObject({
      created: 1,
      updated: 1,
    });
    expect(await person("out@example.com")).toMatchObject({
      attributes: { nickname: "Olga", city: "Rome" },
      consent: { unsubscribes: [{ channel: "*" }] },
    });

    await api.delete(`/v1/uploads/${body.id}`);
    expect((await api.call("POST", `/v1/uploads/${body.id}/preview`)).status).toBe(404);
  });

  /** Previews an import, which must store nothing, and then imports it. */
  async function foretold(file: string) {
    const { id } = (await upload(file)).body;
    const everyone = () => api.dearly.db.rows("SELECT count(*), max(updated_at) FROM people");
    const before = await everyone();
    const preview = await api.post(`/v1/uploads/${id}/import-preview`, {});
    expect(await everyone()).toEqual(before);
    expect(await api.post("/v1/people/import", { upload: { id } })).toEqual(preview);
    return preview;
  }

  test("preview an import's duplicates, merges and refused rows", async () => {
    const stored = [["mover", "old"], ["owner", "taken"], ["bare"], [undefined, "half"], ["twice", "twice"], ["gone"]];
    for (const [id, name] of stored) await identify({ id, email: name && `${name}@import.example` });
    await api.delete("/v1/people/gone?block=true");
    const rows = [
      "mover,new@import.example,",
      // The address that the first row frees is taken in a later batch.
      ...Array.from({ length: 500 }, (_, n) => `,filler${n}@import.example,`),
      "successor,old@import.example,",
      "other,taken@import.example,",
      "bare,half@import.example,",
      "twice,,",
      ",twice@import.example,",
      ",NEW@import.example,",
      ",not an address,",
      ",,+14155550100",
      "gone,,",
    ];
    expect(await foretold(`id,email,phone\n${rows.join("\n")}`)).toMatchObject({
      created: 501,
      updated: 3,
      rejected_rows: { duplicates: 1, bad: 4, rows: [504, 508, 509, 510, 511].map((line) => ({ line })) },
    });
  });

  test("preview any import as it then goes", async () => {
    const few = fc.option(fc.nat(5), { freq: 3 });
    const files = fc.sample(fc.array(fc.tuple(few, few), { minLength: 5, maxLength: 8 }), { seed: 21, numRuns: 12 });
    // Three files in a row are about the same few people, so each finds what the earlier ones stored.
    for (const [place, rows] of files.entries()) {
      const name = (n) => (n === null ? "" : `r${Math.floor(place / 3)}x${n}`);
      const lines = rows.map(([id, email]) => `${name(id)},${name(email) && `${name(email)}@import.example`},Oslo`);
      await foretold(`id,email,city\n${lines.join("\n")}`);
    }
  });

  test("keep a file of several parts whole", async () => {
    const rows = Array.from({ length: 2500 }, (_, n) => `u${n}@example.com,${"é".repeat(500)}`);
    expect((await upload(`email,note\n${rows.join("\n")}`)).body).toMatchObject({
      recipients: 2500,
      rejected_rows: { bad: 0 },
    });
  });

  test("say why a file cannot be read, and keep none of it", async () => {
    const count = async () => (await api.dearly.db.rows("SELECT FROM uploads")).length;
    const before = await count();
    expect(await upload("%PDF-1.7")).toMatchObject({ status: 422, body: { detail: expect.stringContaining("a PDF") } });
    expect(await upload("")).toMatchObject({ status: 422, body: { detail: expect.stringContaining("empty") } });
    expect(await count()).toBe(before);
  });
});

test("null stands for an identifier or for data that is not given", async () => {
  await api.post("/v1/people", { id: "nulls", email: "nulls@example.com" });
  await api.post("/v1/people", { id: "nulls", email: null });
  await api.post("/v1/events", {
    person: { id: null, email: "nulls@example.com" },
    name: "seen",
    id: null,
    data: null,
  });
  expect((await api.get("/v1/people/nulls")).email).toBe("nulls@example.com");
  expect((await api.get("/v1/people/nulls/events")).items).toMatchObject([{ name: "seen", data: {} }]);
});
