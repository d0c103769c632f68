import { expect, test } from "vitest";
import { campaignCalls } from "../campaigns/harness.js";
import { SHIPPED, useApi } from "./harness.js";

const api = useApi({
  worker: true,
  files: { ...SHIPPED, "campaigns/drip.yaml": "trigger: broadcast\nsteps:\n  - wait: 1 day\n  - send: shipped\n" },
});
const send = (to: object, more = {}) =>
  api.post("/v1/sends", { template: "shipped", to, trigger: { order: 1 }, ...more });

/** Looks in every table, so that a new one cannot be forgotten. */
async function tablesHolding(text: string) {
  const { db } = api.dearly;
  const holding = [];
  for (const { name } of await db.rows<{ name: string }>(
    "SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema",
  )) {
    const rows = await db.rows(`SELECT FROM ${name} t WHERE to_json(t)::text ILIKE $1 LIMIT 1`, [`%${text}%`]);
    if (rows.length > 0) holding.push(name);
  }
  return holding.sort();
}

test.each([
  ["id", "Quillon", "Quillon-7"],
  ["email", "Marwick", "MARWICK@example.com"],
])("someone with no profile is exported and erased by their %s, on every channel", async (_, name, given) => {
  const row = { id: `${name}-7`, email: `${name}@example.com`, phone: "+14155550177", first_name: name };
  await api.finished((await send(row)).id);
  const later = await send(row, { at: "2099-01-01T00:00Z" });
  await api.post("/v1/campaigns/drip/broadcasts", { to: row, trigger: { note: `For ${name}` } });
  expect(await tablesHolding(name)).toEqual(["deliveries", "firings", "journeys"]);

  const { deliveries, journeys } = await api.get(`/v1/people/${given}/export`);
  expect([deliveries.length, journeys.length]).toEqual([4, 1]);

  await api.delete(`/v1/people/${given}`);
  expect(await tablesHolding(name)).toEqual([]);
  expect((await api.get(`/v1/sends/${later.id}`)).counts).toMatchObject({ queued: 0, skipped: 2 });
});

test("erasing a profile reaches what was sent to its id before it existed", async () => {
  await api.finished((await send({ id: "early", email: "old@example.com", first_name: "Tamsin" })).id);
  await api.post("/v1/people", { id: "early", email: "new@example.com" });
  await api.delete("/v1/people/new@example.com");
  expect(await tablesHolding("Tamsin")).toEqual([]);
});

test("content that came with a call is erased with the last person who got it", async () => {
  const template = { kind: "transactional", email: { from: "shop@example.com", subject: "Hi", text: "Dear Ottoline" } };
  const [first, second] = [
    await send({ email: "o1@example.com" }, { template }),
    await send({ email: "o2@example.com" }, { template }),
  ];
  await api.finished(first.id);
  await api.delete("/v1/people/o1@example.com");
  expect((await api.delivered(second.id))[0].email.text).toContain("Dear Ottoline");

  await api.delete("/v1/people/o2@example.com");
  expect(await tablesHolding("Ottoline")).toEqual([]);
  expect(await api.get(`/v1/sends/${first.id}`)).toMatchObject({ template: "inline", counts: { sent: 1 } });
  expect((await api.post(`/v1/sends/${first.id}/retry`, {})).retried).toBe(0);
});

test("others in the same broadcast keep its data and their journeys", async () => {
  const before = (await campaignCalls(api).journeys("drip")).length;
  await api.post("/v1/campaigns/drip/broadcasts", {
    to: ["p@example.com", "q@example.com"],
    trigger: { code: "Vellum" },
  });
  await api.delete("/v1/people/p@example.com");
  expect(await tablesHolding("Vellum")).toEqual(["firings"]);
  expect(await campaignCalls(api).journeys("drip")).toHaveLength(before + 1);
});

test("an erasure that names no one is refused", async () => {
  const { accepted, errors } = await api.post("/v1/batch", { operations: [{ action: "erase", person: { id: null } }] });
  expect([accepted, errors[0].message]).toEqual([0, expect.stringContaining("an id or an email")]);
});
