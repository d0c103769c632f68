import { describe, expect, test } from "vitest";
import { audienceOf } from "../../shared/audience/list.js";
import { send as sendAlone } from "../../shared/pipeline/sends/send.js";
import { freePort } from "../support/ports.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { SHIPPED, useApi } from "./harness.js";

const api = useApi({ files: SHIPPED, worker: true });
const shipped = (fields: object) => ({ template: "shipped", channels: ["email"], trigger: { order: 7 }, ...fields });
const send = (fields: object) => api.post("/v1/sends", shipped(fields));
const ANA = { email: "ana@example.com", first_name: "Ana" };

describe("a send", () => {
  test("lays each recipient's data over the shared data and their profile", async () => {
    await api.post("/v1/people", { id: "bo", email: "bo@example.com", attributes: { first_name: "Bo" } });
    const { id } = await send({ to: [ANA, { id: "bo", trigger: { order: 8 } }, ANA] });
    expect(await api.delivered(id)).toMatchObject([
      { to: "ana@example.com", status: "sent", person: null, email: { subject: "Order 7 for Ana" } },
      { to: "bo@example.com", status: "sent", person: expect.any(String), email: { subject: "Order 8 for Bo" } },
    ]);
    expect((await api.finished(id)).rejected_rows).toMatchObject({ duplicates: 1 });
    expect((await api.get(`/v1/outbox?send=${id}&to=ANA`)).items).toMatchObject([
      { title: "Order 7 for Ana", excerpt: "Hello Ana, order 7 has left." },
    ]);
    expect((await api.get(`/v1/sends/${id}/timeline`)).items[0].sent).toBeGreaterThan(0);
  });

  test("shows a viewer its message, without the links that would change the recipient's consent", async () => {
    writeFiles(api.dir, {
      "templates/news/template.yaml": "kind: marketing\nemail: { from: shop@example.com, subject: News }",
      "templates/news/email.txt": "https://example.com/u/ana {% unsubscribe_url %} {% view_in_browser_url %}",
    });
    const [{ id, email }] = await api.delivered((await api.post("/v1/sends", { template: "news", to: ANA })).id);
    const { link } = await api.post("/v1/teammates", { email: "looker@example.com", role: "viewer" });
    const session = await api.call("POST", "/v1/session", { token: link.split("=")[1] }, { key: null });
    const headers = { cookie: session.headers.get("set-cookie")!.split(";")[0]! };
    const { body } = await api.call("GET", `/v1/deliveries/${id}/message`, undefined, { key: null, headers });
    const pathsIn = (text: string) => text.match(/http\S+/g)!.map((url) => new URL(url).pathname);
    expect(pathsIn(body.messages.email.text)).toEqual(["/u/ana", "/u/example", "/view/example"]);
    expect(pathsIn(email.text)[1]).toMatch(/^\/u\/[\w-]{40,}$/);

    // A diff shows the words around a change, and no live link to anyone.
    writeFiles(api.dir, {
      "templates/news/email.txt": "Leave at {% unsubscribe_url %} or {% manage_subscription_preferences_url %}",
    });
    const diff = async (options = {}) =>
      JSON.stringify((await api.call("POST", "/v1/diff", { template: "news", recent: 1 }, options)).body);
    const liveLink = /\/(u|preferences|view)\/[\w-]{20,}/;
    const asViewer = { key: null, headers: { "sec-fetch-site": "same-origin", ...headers } };
    for (const shown of [await diff(), await diff(asViewer)]) {
      expect(shown).toContain("/preferences/example");
      expect(shown).not.toMatch(liveLink);
    }
  });

  test("reaches a filter's people, a file's rows, or a bare phone number", async () => {
    await api.post("/v1/people", { email: "vip@example.com", attributes: { first_name: "Vi", vip: true } });
    const filtered = await send({ filter: { attribute: { field: "vip", operator: "eq", value: true } } });
    expect(await api.delivered(filtered.id)).toMatchObject([{ to: "vip@example.com", status: "sent" }]);

    const upload = await api.post("/v1/uploads?filename=a.csv", "email,first_name\nfile@example.com,Fay");
    const filed = await send({ upload: { id: upload.id } });
    expect([filed.audience, await api.delivered(filed.id)]).toMatchObject(["a.csv", [{ line: 2, status: "sent" }]]);

    const texted = await api.post("/v1/sends", {
      template: { sms: { body: "{{ 2 | plus: 2 }}" } },
      to: "+1 415 555 2671",
    });
    expect(await api.delivered(texted.id)).toMatchObject([{ to: "+14155552671", sms: { body: "4" } }]);
  });

  test("with one Idempotency-Key is made once, however many calls race", async () => {
    const keyed = (fields: object) =>
      api.call("POST", "/v1/sends", shipped(fields), { headers: { "idempotency-key": "k1" } });
    const answers = await Promise.all(Array.from({ length: 12 }, () => keyed({ to: ANA })));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(11).fill(200), 201]);
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    expect((await keyed({ to: ANA, trigger: { order: 9 } })).status).toBe(409);
  });

  test("that shares a commit with others is stored as the pipeline would store it alone", async () => {
    await api.post("/v1/people", { id: "twin", attributes: { first_name: "Twin", phone: "+14155550100" } });
    const [attributes, trigger] = [
      { id: "twin", email: "twin@example.com", z: 1, a: 2 },
      { z: 1, order: 2 },
    ];
    const audience = audienceOf([{ attributes, trigger: { own: true } }]);
    const alone = await sendAlone(api.dearly, { template: "shipped", audience, trigger, expiresAfterMs: 60_000 });
    const body = { template: "shipped", to: { ...attributes, trigger: { own: true } }, trigger, expires_after: "1m" };
    const [, shared] = await Promise.all([send({ to: ANA }), api.post("/v1/sends", body), send({ to: ANA })]);

    async function rowsOf(id: string) {
      const open = "SELECT FROM batches WHERE send_id = $1 AND (due_at IS NOT NULL OR worker_id IS NOT NULL)";
      await waitFor(async () => (await api.dearly.db.rows(open, [id])).length === 0);
      const sql = `SELECT to_json(s) AS s, to_json(b) AS b, to_json(d) AS d, (d.expires_at - s.created_at)::text AS lasts
        FROM sends s JOIN batches b ON b.send_id = s.id JOIN deliveries d ON d.batch_id = b.id WHERE s.id = $1 ORDER BY d.id`;
      const isOwn = (key: string) => /^(id|position|send_id|batch_id|.*_at)$/.test(key);
      return JSON.stringify(await api.dearly.db.rows(sql, [id]), (key, value) => (isOwn(key) ? typeof value : value));
    }
    expect(shared.counts.queued).toBe(2);
    expect(await rowsOf(shared.id)).toBe(await rowsOf(alone.send.id));
  });

  test("that asks for a preflight says what is missing, and stores nothing", async () => {
    const refused = await api.call("POST", "/v1/sends", shipped({ to: "nameless@example.com", preflight: true }));
    expect(refused).toMatchObject({ status: 422, body: { code: "would_fail" } });
    expect(refused.body.problems[0]).toMatchObject({ code: "missing_data", path: "customer.first_name" });
    expect((await api.get("/v1/deliveries?to=nameless")).items).toEqual([]);
    expect((await send({ to: ANA, preflight: true })).counts.queued).toBe(1);
  });

  test.each([
    [{}, 422, "exactly one of to, upload and filter"],
    [{ to: ANA, filter: { all: true } }, 422, "exactly one of to, upload and filter"],
    [{ to: { first_name: "Nobody" } }, 422, "no id, email or phone"],
    [{ to: ANA, template: "shiped" }, 404, "Did you mean shipped?"],
    [{ to: ANA, channels: ["push"] }, 422, "has no push message"],
    [{ to: ANA, at: "soon" }, 422, "soon"],
    [{ to: ANA, triger: {} }, 422, "Did you mean trigger?"],
    [
      { to: ANA, template: { email: { from: "a@example.com", subject: "{% if %}", text: "" } } },
      422,
      "The template inline has",
    ],
    [{ to: { id: "stranger" }, preflight: true }, 422, "no recipient has an address"],
    [{ to: "dearly_1" }, 422, "is a dearly_id"],
    [{ upload: { id: "lost" } }, 404, "An upload lasts a day"],
  ])("of %j is refused with %i", async (fields, status, words) => {
    const refused = await api.call("POST", "/v1/sends", shipped(fields));
    expect(refused).toMatchObject({ status, body: { status, detail: expect.stringContaining(words) } });
    expect(refused.headers.get("content-type")).toContain("application/problem+json");
  });
});

test("a preflight predicts a send's failures, and a retry fixes only those", async () => {
  const request = shipped({ to: [ANA, { email: "cy@example.com" }] });
  const report = await api.post("/v1/preflight", request);
  expect(report.counts).toEqual({ ready: 1, failed: 1, skipped: 0 });
  expect(report.groups).toMatchObject([{ path: "customer.first_name", examples: [{ line: 2 }] }]);

  const { id } = await api.post("/v1/sends", request);
  expect((await api.finished(id)).counts).toMatchObject({ sent: 1, failed: 1 });
  const [cause] = (await api.get(`/v1/sends/${id}/causes`)).items;
  expect(await api.get(`/v1/deliveries/${cause.examples[0].delivery}`)).toMatchObject({ reason: "missing_data" });

  const retried = await api.post(`/v1/sends/${id}/retry`, { to: { email: "cy@example.com", first_name: "Cy" } });
  expect(retried.retried).toBe(1);
  expect(await api.delivered(id)).toMatchObject([{ status: "sent" }, { email: { subject: "Order 7 for Cy" } }]);
});

test("a scheduled send can be paused, resumed and cancelled", async () => {
  const { id, state } = await send({ to: ANA, at: "2999-01-01T00:00:00Z" });
  const states = [state];
  for (const action of ["pause", "resume", "cancel"]) states.push((await api.post(`/v1/sends/${id}/${action}`)).state);
  expect(states).toEqual(["scheduled", "paused", "scheduled", "cancelled"]);
  expect((await api.call("POST", `/v1/sends/${id}/resume`)).status).toBe(409);
  expect((await api.get("/v1/sends?limit=1")).items).toMatchObject([{ id, counts: { skipped: 1 } }]);
});

test("deliveries are paged by cursor, each once", async () => {
  const to = [1, 2, 3, 4, 5].map((n) => ({ ...ANA, email: `paged${n}@example.com` }));
  await send({ to });
  const seen = [];
  for (let cursor: string | null = ""; cursor !== null;) {
    const page = await api.get(`/v1/deliveries?to=paged&limit=2${cursor && `&cursor=${cursor}`}`);
    seen.push(...page.items.map((delivery: { to: string }) => delivery.to));
    cursor = page.next_cursor;
  }
  expect(seen).toEqual(to.map(({ email }) => email).reverse());
});

test("a person's data is exported whole, and erasing leaves it in no table", async () => {
  const [person, marked] = [{ id: "quokka-id" }, /quokka/i];
  await api.post("/v1/people", { ...person, email: "quokka@example.com", attributes: { first_name: "Quokka" } });
  await api.post("/v1/people/quokka-id/devices", { platform: "ios", token: "quokka-token" });
  await api.post("/v1/events", { person, name: "paid", data: { note: "quokka" } });
  const single = await send({ to: person, trigger: { order: "quokka-order" } });
  const bulk = await send({ to: [ANA, { ...person, trigger: { order: "quokka-own" } }] });
  const note = await api.post("/v1/sends", {
    to: person,
    template: { in_app: { body: "Hi {{ customer.first_name }}" } },
  });
  const waiting = await send({ to: person, at: "2999-01-01T00:00:00Z" });
  await Promise.all([single, bulk, note].map(({ id }) => api.finished(id)));

  const exported = await api.get("/v1/people/quokka-id/export");
  expect(exported).toMatchObject({ person: { devices: [{ token: "quokka-token" }] }, events: [{ name: "paid" }] });
  expect(exported.deliveries).toHaveLength(4);
  expect(exported.deliveries[0].context.trigger).toEqual({ order: "quokka-order" });

  await api.delete("/v1/people/quokka-id");
  const { db } = api.dearly;
  for (const { name } of await db.rows<{ name: string }>(
    "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'",
  )) {
    expect(JSON.stringify(await db.rows(`SELECT t::text FROM ${name} t`)), name).not.toMatch(marked);
  }
  expect((await api.get(`/v1/sends/${waiting.id}`)).counts).toMatchObject({ queued: 0, skipped: 1 });
  expect((await api.get(`/v1/outbox?send=${bulk.id}`)).items).toMatchObject([
    { title: null },
    { title: "Order 7 for Ana" },
  ]);
});

test("someone who has no profile is exported and erased by their address", async () => {
  await api.finished((await send({ to: { email: "Guest@example.com", first_name: "Gus" } })).id);
  const exported = await api.get("/v1/people/GUEST@example.com/export");
  expect(exported).toMatchObject({ person: null, deliveries: [{ attributes: { first_name: "Gus" } }] });
  await api.delete("/v1/people/GUEST@example.com");
  expect((await api.call("GET", "/v1/people/guest@example.com/export")).status).toBe(404);
});

test("metrics give deliveries by status, queue lag and provider latency", async () => {
  await api.finished((await send({ to: ANA })).id);
  const { body, headers } = await api.call("GET", "/metrics");
  expect(headers.get("content-type")).toContain("version=0.0.4");
  expect(body).toMatch(/^dearly_deliveries\{status="sent"\} [1-9]/m);
  expect(body).toMatch(/^dearly_queue_lag_seconds \d/m);
  expect(body).toMatch(
    /^dearly_provider_latency_seconds_count\{provider="outbox",channel="email",outcome="\w+"\} [1-9]/m,
  );
  expect(body).toContain('route="/v1/sends/:id"');
  expect(await api.get("/v1/queue")).toMatchObject({ workers: 1 });
});

test("a provider's check says why it failed", async () => {
  const smtp = { type: "smtp", url: `smtp://127.0.0.1:${await freePort()}` } as const;
  const other = await api.another({ providers: { mail: smtp } });
  expect((await other.get("/v1/providers")).items).toContainEqual(
    expect.objectContaining({ name: "mail", state: "ok" }),
  );
  expect(await other.post("/v1/providers/mail/verify")).toEqual({
    ok: false,
    detail: expect.stringContaining("127.0.0.1"),
  });
  expect((await other.call("POST", "/v1/providers/male/verify")).status).toBe(404);
});

describe("to", () => {
  test.each([
    ["42", '{"id": "42"}'],
    [["ana@example.com", "user_42"], '{"id": "user_42"}'],
    [{ id: "dearly_1" }, "is a dearly_id"],
  ])("refuses %j, which would reach no one", async (to, advice) => {
    const { status, body } = await api.call("POST", "/v1/sends", shipped({ to }));
    expect([status, body.detail]).toEqual([422, expect.stringContaining(advice)]);
  });

  test("takes a person as they are identified", async () => {
    const { id } = await send({ to: { id: null, email: "nest@example.com", attributes: { first_name: "Nest" } } });
    expect((await api.delivered(id))[0].email.subject).toBe("Order 7 for Nest");
  });
});
