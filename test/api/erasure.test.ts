import { describe, expect, test } from "vitest";
import { recordOptChange } from "../../shared/pipeline/results/feedback.js";
import { campaignCalls } from "../campaigns/harness.js";
import { waitFor } from "../support/wait.js";
import { SHIPPED, useApi } from "./harness.js";

const api = useApi({
  worker: true,
  files: {
    ...SHIPPED,
    "campaigns/drip.yaml": "trigger: broadcast\nsteps:\n  - wait: 1 day\n  - send: shipped\n",
    "campaigns/rated.yaml": `trigger: webhook
steps:
  - update_person: { id: "{{ trigger.user }}", attributes: { stars: "{{ trigger.stars }}" } }`,
  },
});
const send = (to: object, more = {}) =>
  api.post("/v1/sends", { template: "shipped", to, trigger: { order: 1 }, ...more });

/** Looks in every table, so that a new one cannot be forgotten. Bytes show there in hex. */
async function tablesHolding(text: string) {
  const { db } = api.dearly;
  const holding = [];
  for (const { name } of await db.rows<{ name: string }>(
    "SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema",
  )) {
    const rows = await db.rows(`SELECT FROM ${name} t WHERE to_json(t)::text ILIKE ANY ($1) LIMIT 1`, [
      [`%${text}%`, `%${Buffer.from(text).toString("hex")}%`],
    ]);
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
  expect(await tablesHolding(name)).toEqual(["deliveries", "journeys", "trigger_runs"]);

  const { deliveries, journeys } = await api.get(`/v1/people/${given}/export`);
  expect([deliveries.length, journeys.length]).toEqual([4, 1]);

  await api.delete(`/v1/people/${given}`);
  expect(await tablesHolding(name)).toEqual([]);
  expect((await api.get(`/v1/sends/${later.id}`)).counts).toMatchObject({ queued: 0, skipped: 2 });
});

test("nothing of a person is left in any table", async () => {
  const [person, phone] = [{ id: "Zenobia-1", email: "Zenobia@example.com" }, "+14155550188"];
  const secret = { note: "Of Zenobia" };
  await api.post("/v1/batch", {
    operations: [
      {
        action: "identify",
        ...person,
        attributes: { first_name: "Zenobia", phone },
        devices: [{ platform: "ios", token: "Zenobia" }],
      },
      { action: "identify", id: "tester" },
      { action: "event", person, name: "paid", data: secret },
      { action: "relate", person, object: { type: "account", id: "a" }, attributes: secret },
    ],
  });
  await recordOptChange(api.dearly, { id: "SM1", address: phone, optedIn: true, keyword: "START" });
  await api.post("/v1/uploads", `Email,Name\nother@example.com,Other\nZENOBIA@example.com,Zenobia\n`);
  await api.post("/v1/campaigns/drip/broadcasts", { to: person, trigger: secret });
  await api.post("/v1/campaigns/rated/webhook", { user: person.id });
  await api.post("/v1/campaigns/rated/webhook", { from: [`Z <${person.email}>`] });
  await campaignCalls(api).ended("rated");
  const note = { in_app: { body: "Hello {{ customer.first_name }}" } };
  for (const { id } of [
    await send(person, { trigger: { order: 2, ...secret } }),
    await send(person, { template: note }),
    await api.post("/v1/test-sends", { template: note, person: person.id, to: { id: "tester" } }),
    await api.post("/v1/test-sends", {
      template: "shipped",
      attributes: { email: person.email },
      to: { email: "qa@example.com" },
    }),
  ]) {
    await api.finished(id);
  }
  const everywhere = `deliveries devices events inbox_messages journeys people relationships sends
    template_versions trigger_runs upload_parts`;
  expect(await tablesHolding("Zenobia")).toEqual(everywhere.split(/\s+/));

  await api.delete(`/v1/people/${person.id}`);
  expect([await tablesHolding("Zenobia"), await tablesHolding(phone)]).toEqual([[], []]);
});

test("a test of a row with no profile is erased with that row's person", async () => {
  const attributes = { email: "row@example.com", first_name: "Ysolde" };
  await api.finished(
    (await api.post("/v1/test-sends", { template: "shipped", attributes, to: { email: "qa@example.com" } })).id,
  );
  await api.delete("/v1/people/row@example.com");
  expect([await tablesHolding("Ysolde"), await tablesHolding("row@example.com")]).toEqual([[], []]);
});

test("webhooks and files that only look like theirs stay", async () => {
  await api.post("/v1/people", { id: "42", email: "al@example.com" });
  await api.post("/v1/campaigns/rated/webhook", { user: "421", order: 42, email: "sal@example.com" });
  const upload = await api.post("/v1/uploads", "id,email,age\n421,sal@example.com,42\n");
  await api.delete("/v1/people/42");
  expect(await campaignCalls(api).ended("rated")).toMatchObject([{ state: "failed" }]);
  expect((await api.post(`/v1/uploads/${upload.id}/preview`)).recipients).toBe(1);
});

test("erasing a profile reaches what was sent to its id before it existed", async () => {
  await api.finished((await send({ id: "early", email: "old@example.com", first_name: "Tamsin" })).id);
  await api.post("/v1/people", { id: "early", email: "new@example.com" });
  await api.delete("/v1/people/new@example.com");
  expect(await tablesHolding("Tamsin")).toEqual([]);
});

test.each([
  ["Ottoline", [0, 1]],
  ["Peregrine", [1, 0]],
] as const)("content that came with a call is erased with the last person who got it: %s", async (name, order) => {
  const template = { kind: "transactional", email: { from: "shop@example.com", subject: "Hi", text: `Dear ${name}` } };
  const sendTo = (n: number) =>
    api.post(
      "/v1/sends",
      { template, to: `o${n}@example.com` },
      { headers: { "idempotency-key": `${order[0]} ${n}` } },
    );
  const sends = [await sendTo(0), await sendTo(1), await sendTo(1)];
  const [first, second] = order.map((n) => sends[n]);
  await api.finished(first.id);
  await api.delete(`/v1/people/o${order[0]}@example.com`);
  expect((await api.delivered(second.id))[0].email.text).toContain(`Dear ${name}`);

  await api.delete(`/v1/people/o${order[1]}@example.com`);
  expect(await tablesHolding(name)).toEqual([]);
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
  expect(await tablesHolding("Vellum")).toEqual(["trigger_runs"]);
  expect(await campaignCalls(api).journeys("drip")).toHaveLength(before + 1);
});

test("an erasure that names no one is refused", async () => {
  const { accepted, errors } = await api.post("/v1/batch", { operations: [{ action: "erase", person: { id: null } }] });
  expect([accepted, errors[0].message]).toEqual([0, expect.stringContaining("an id or an email")]);
});

describe("two people who are merged", () => {
  const later = { at: "2099-01-01T00:00Z", channels: ["email"] };
  async function twins(name: string) {
    const [primary, secondary] = [{ id: `${name}-1` }, { id: `${name}-2` }];
    const identify = ({ id }: { id: string }) =>
      api.post("/v1/people", { id, email: `${id}@example.com`, attributes: { first_name: name } });
    await identify(primary);
    const { dearly_id: formerId } = await identify(secondary);
    return { primary, secondary, formerId, merge: () => api.post("/v1/people/merge", { primary, secondary }) };
  }
  const statuses = async ({ id }: { id: string }) =>
    (await api.get(`/v1/deliveries?send=${id}`)).items.map(({ status }: { status: string }) => status).reverse();

  test("get a send once, unless each has data of their own", async () => {
    const { primary, secondary, merge } = await twins("waiting");
    const same = await send([secondary, primary], later);
    const distinct = await send([secondary, { ...primary, trigger: { order: 2 } }], later);
    const apart = await send(secondary, later);
    await merge();
    expect([await statuses(same), await statuses(distinct), await statuses(apart)]).toEqual([
      ["skipped", "queued"],
      ["queued", "queued"],
      ["queued"],
    ]);
    expect((await api.get(`/v1/sends/${same.id}`)).counts).toMatchObject({ queued: 1, skipped: 1 });
  });

  test("do not get again what one of them has had", async () => {
    const { primary, secondary, merge } = await twins("zoned");
    // This time has passed at UTC+14, and is eleven hours away at UTC-11.
    const at = new Date().toISOString().slice(0, 16);
    const to = [
      { ...primary, timezone: "Pacific/Pago_Pago" },
      { ...secondary, timezone: "Pacific/Kiritimati" },
    ];
    const { id } = await send(to, { ...later, at });
    await waitFor(async () => (await api.get(`/v1/sends/${id}`)).counts.sent);
    await merge();
    expect((await api.finished(id)).counts).toMatchObject({ sent: 1, skipped: 1 });
  });

  test("go through a broadcast once, and are found by either dearly_id", async () => {
    const { primary, secondary, formerId, merge } = await twins("dripped");
    await api.post("/v1/campaigns/drip/broadcasts", { to: [primary, secondary] });
    await merge();
    const { person, journeys } = await api.get(`/v1/people/${formerId}/export`);
    expect([person.id, journeys.map(({ state }: { state: string }) => state).sort()]).toEqual([
      primary.id,
      ["cancelled", "waiting"],
    ]);
  });
});
