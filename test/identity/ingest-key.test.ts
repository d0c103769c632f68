import { beforeAll, expect, test } from "vitest";
import { useApi } from "../api/harness.js";

const api = useApi();
const SECRET = /Isolde|owner-81/i;
let ours: { key: string }, theirs: { key: string };

beforeAll(async () => {
  ours = { key: (await api.post("/v1/keys", { name: "ours", scope: "ingest" })).secret };
  theirs = { key: (await api.post("/v1/keys", { name: "theirs", scope: "ingest" })).secret };
  await api.post("/v1/people", { id: "owner-81", email: "taken@example.com" });
  await api.post("/v1/people", { email: "isolde@example.com" });
  await api.post("/v1/people", { id: "mine", email: "mine@example.com" });
});

test("an ingest key can use its own uploads, and no others", async () => {
  const file = "id,email,name\n9,nine@example.com,Isolde\n";
  for (const uploader of [theirs, undefined]) {
    const { id } = await api.post("/v1/uploads", file, uploader);
    expect((await api.call("POST", `/v1/uploads/${id}/preview`, {}, ours)).status).toBe(404);
    expect((await api.call("POST", "/v1/people/import", { upload: { id } }, ours)).status).toBe(404);
    await api.delete(`/v1/uploads/${id}`, undefined, ours);
    expect((await api.post(`/v1/uploads/${id}/preview`, {})).recipients).toBe(1);
  }

  const { id } = await api.post("/v1/uploads", file, ours);
  expect((await api.post(`/v1/uploads/${id}/preview`, {}, ours)).recipients).toBe(1);
  expect(await api.post("/v1/people/import", { upload: { id } }, ours)).toMatchObject({ created: 1 });
  await api.delete(`/v1/uploads/${id}`, undefined, ours);
  expect((await api.call("POST", `/v1/uploads/${id}/preview`, {})).status).toBe(404);
});

const clash = { id: "mine", email: "taken@example.com" };
const entity = { type: "person", action: "identify", identifiers: { id: "mine" }, attributes: { email: clash.email } };

test.each([
  ["POST", "/v1/people", clash],
  ["POST", "/v1/events", { person: { ...clash, id: "new" }, name: "paid" }],
  ["POST", "/v1/batch", { operations: [{ action: "identify", ...clash }] }],
  ["PUT", "/customerio/api/v1/customers/mine", { email: clash.email }],
  ["POST", "/customerio/api/v2/batch", { batch: [entity] }],
  ["PUT", "/customerio/api/v1/customers/cio_dearly_2", { id: "mine" }],
])("%s %s tells only a key that may read people who has an address", async (method, path, body) => {
  const told = async (key?: object) => JSON.stringify((await api.call(method, path, body, key)).body);
  expect(await told(ours)).toContain("belongs to another person");
  expect(await told(ours)).not.toMatch(SECRET);
  expect(await told()).toMatch(SECRET);
});

test("nor does an import, or a dearly_id with the wrong id", async () => {
  const { id } = await api.post("/v1/uploads", `id,email\nmine,taken@example.com\n`, ours);
  const imported = await api.call("POST", "/v1/people/import", { upload: { id } }, ours);
  expect(JSON.stringify(imported.body)).toContain("another person");
  const wrong = await api.call("PUT", "/customerio/api/v1/customers/cio_dearly_1", { id: "guess" }, ours);
  expect(wrong.status).toBe(400);
  expect(JSON.stringify([imported.body, wrong.body])).not.toMatch(SECRET);
});
