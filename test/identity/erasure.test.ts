import { expect, test } from "vitest";
import { audienceOf, inlineTemplate, send } from "../../shared/index.js";
import { broadcast } from "../../shared/pipeline/campaigns/fire.js";
import { recordOptChange } from "../../shared/pipeline/results/feedback.js";
import { draftSingle, storeTogether } from "../../shared/pipeline/sends/group-commit.js";
import { latch } from "../pipeline/harness.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { OFFER, startShop, tablesHolding, useDatabases } from "./harness.js";

const databases = useDatabases();
const template = inlineTemplate("offer", OFFER);
const files = {
  "campaigns/later.yaml": "trigger: broadcast\nsteps:\n  - wait: 1 day\n  - set: { done: yes }\n",
  "campaigns/hook.yaml": "trigger: webhook\nsteps:\n  - wait: 1 day\n  - set: { done: yes }\n",
};

async function newShop(settings = {}) {
  const url = await databases.create();
  const shop = await startShop(url, { files, worker: false, ...settings });
  const waiting = (count: number) =>
    waitFor(async () => {
      const sql = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
      return (await query(url, sql)).length >= count;
    });
  const identify = (name: string) => shop.post("/v1/people", { id: name, email: `${name}@example.com` });
  return { ...shop, url, waiting, identify, recipients: () => shop.smtp.received.map(({ to }) => to[0]).sort() };
}

/** An audience that stands still after its rows, as a long one would, until the test lets it end. */
function slowAudience(rows: object[]) {
  const [read, end] = [latch(), latch()];
  const audience = {
    label: "Slow",
    async *read() {
      yield* audienceOf(rows.map((attributes) => ({ attributes }))).read();
      read.open();
      await end.opened;
    },
  };
  return { audience, isRead: read.opened, end: end.open };
}

test("an erasure that waits behind a merge, or comes after it, follows it", async () => {
  const shop = await newShop();
  const merge = () => shop.post("/v1/people/merge", { primary: { id: "main" }, secondary: { id: "wren" } });
  const identify = () => shop.post("/v1/people", { id: "main", email: "wren@example.com" });

  for (const [join, name, isAtOnce] of [
    [merge, "wren", true],
    [merge, "wren@example.com", false],
    [merge, "wren", false],
    [identify, "wren@example.com", true],
  ] as const) {
    await shop.post("/v1/people", { id: "main", email: join === merge ? "main@example.com" : undefined });
    await shop.post("/v1/people", { id: join === merge ? "wren" : undefined, email: "wren@example.com" });
    const calls = await shop.dearly.db.transaction(async (transaction) => {
      await transaction.rows("LOCK TABLE merged_people IN SHARE MODE");
      const joining = join();
      await shop.waiting(1);
      if (!isAtOnce) return [joining.then(() => shop.delete(`/v1/people/${name}`))];
      const erasing = shop.delete(`/v1/people/${name}`);
      await shop.waiting(2);
      return [joining, erasing];
    });
    await Promise.all(calls);
    expect(await tablesHolding(shop.url, "wren|main@")).toEqual([]);
  }
});

test("an id that a merge took away, and that someone else has had since, no longer erases the merged person", async () => {
  const shop = await newShop();
  await Promise.all(["main", "wren"].map(shop.identify));
  await shop.post("/v1/people/merge", { primary: { id: "main" }, secondary: { id: "wren" } });
  await shop.post("/v1/people", { id: "wren" });
  await shop.delete("/v1/people/wren");
  await shop.delete("/v1/people/wren");
  expect(await shop.get("/v1/people/main")).toMatchObject({ id: "main" });
});

test("a send that is being stored misses no erasure and no merge", async () => {
  const shop = await newShop();
  await Promise.all(["wren", "kept", "twin", "moved", "absent"].map(shop.identify));
  const stored = ["wren", "kept", "twin", "moved"].map((id) => ({ id }));
  const slow = slowAudience([...stored, { email: "Ysolde@example.com" }, { id: "quill", email: "q@example.com" }]);
  const sending = send(shop.dearly, { template, audience: slow.audience });
  await slow.isRead;
  for (const name of ["wren", "ysolde@example.com", "quill"]) await shop.delete(`/v1/people/${name}`);
  await shop.post("/v1/people/merge", { primary: { id: "kept" }, secondary: { id: "twin" } });
  await shop.post("/v1/people/merge", { primary: { id: "absent" }, secondary: { id: "moved" } });
  slow.end();

  const { id, counts } = (await sending).send;
  expect(counts).toMatchObject({ queued: 2, skipped: 4 });
  expect(await tablesHolding(shop.url, "wren|ysolde|quill")).toEqual([]);
  await shop.work();
  await shop.finished(id);
  expect(shop.recipients()).toEqual(["absent@example.com", "kept@example.com"]);

  // An erasure is no suppression: a later send that gives the address goes.
  expect(await shop.fates(OFFER, ["ysolde@example.com", "kept@example.com"])).toEqual(["sent", "sent"]);
});

test("nor does a filter send", async () => {
  const shop = await newShop();
  await Promise.all(["wren", "kept"].map(shop.identify));
  const calls = await shop.dearly.db.transaction(async (transaction) => {
    await transaction.rows("LOCK TABLE batches IN SHARE MODE");
    const sending = shop.post("/v1/sends", { template: OFFER, filter: { all: true } });
    await shop.waiting(1);
    return [sending, shop.delete("/v1/people/wren")];
  });
  await Promise.all(calls);
  expect(await tablesHolding(shop.url, "wren")).toEqual([]);
});

test("nor does a broadcast, which a merge of two of its people does not break", async () => {
  const shop = await newShop();
  await Promise.all(["wren", "kept"].map(shop.identify));
  const slow = slowAudience([{ id: "wren" }, { id: "kept" }, { email: "Ysolde@example.com" }]);
  const starting = broadcast(shop.dearly, "later", { audience: slow.audience });
  await slow.isRead;
  await shop.delete("/v1/people/ysolde@example.com");
  const erasing = shop.delete("/v1/people/wren");
  await shop.waiting(1);
  slow.end();
  expect(await starting).toMatchObject({ journeys: 2 });
  await erasing;
  expect(await tablesHolding(shop.url, "wren|ysolde")).toEqual([]);
  expect(await query(shop.url, "SELECT FROM journeys")).toHaveLength(1);
});

test("sends that share a commit leave out one whose person was erased after being read", async () => {
  const shop = await newShop();
  await Promise.all(["wren", "kept"].map(shop.identify));
  const singles = await Promise.all(
    ["wren", "kept"].map((id) =>
      draftSingle(shop.dearly, { template, audience: audienceOf([{ attributes: { id } }]) }),
    ),
  );
  const db = {
    async rows<Row>(sql: string, ...rest: []) {
      if (sql.includes("INSERT INTO deliveries")) await shop.delete("/v1/people/wren");
      return shop.dearly.db.rows<Row>(sql, ...rest);
    },
  };
  expect(await storeTogether(shop.dearly, db, singles as never)).toMatchObject([undefined, { counts: { queued: 1 } }]);
  expect(await tablesHolding(shop.url, "wren")).toEqual([]);
});

test("a block catches someone who is being stored at that moment", async () => {
  const shop = await newShop();
  const calls = await shop.dearly.db.transaction(async (transaction) => {
    await transaction.rows("LOCK TABLE people IN SHARE MODE");
    const identifying = shop.identify("wren");
    await shop.waiting(1);
    const erasing = shop.delete("/v1/people/wren?block=true");
    await shop.waiting(2);
    return [identifying, erasing];
  });
  await Promise.all(calls);
  expect(await tablesHolding(shop.url, "wren")).toEqual([]);
});

test("a blocked id or email does not come back on another profile", async () => {
  const shop = await newShop();
  await shop.identify("wren");
  await shop.delete("/v1/people/wren?block=true");
  await shop.post("/v1/people", { id: "kept" });
  await shop.post("/v1/people", { email: "kept@example.com" });
  await shop.post("/v1/people", { id: "kept", email: "wren@example.com", attributes: { plan: "pro" } });
  await shop.post("/v1/people", { id: "wren", email: "kept@example.com" });
  expect(await tablesHolding(shop.url, "wren")).toEqual([]);
  expect(await shop.get("/v1/people/kept")).toMatchObject({ attributes: { plan: "pro" } });
});

test("an export has every value that erasing removes", async () => {
  const shop = await newShop({ worker: true, delivery: { retry_base: "10ms", retry_max: "20ms" } });
  const person = { id: "mark01", email: "mark02@example.com" };
  const phone = "+14155550199";
  const keys = { p256dh: "mark03", auth: "mark04" };
  const devices = [{ platform: "web", token: "https://push.example.com/mark05", keys }];
  await shop.post("/v1/batch", {
    operations: [
      { action: "identify", ...person, attributes: { phone, name: "mark06" }, devices },
      { action: "identify", id: "mark07", email: "mark08@example.com" },
      { action: "merge", primary: { id: person.id }, secondary: { id: "mark07" } },
      { action: "event", person, name: "paid", data: { note: "mark09" } },
      { action: "relate", person, object: { type: "account", id: "a" }, attributes: { role: "mark10" } },
    ],
  });
  await recordOptChange(shop.dearly, { id: "SM1", address: phone, optedIn: true, keyword: "START" });
  await shop.post("/v1/uploads?filename=mark11.csv", `email\n${person.email}\n`);
  await shop.post("/v1/campaigns/later/broadcasts", { to: person, trigger: { note: "mark12" } });
  await shop.post("/v1/campaigns/hook/webhook", { from: person.email, note: "mark13" });
  shop.smtp.fail("rcpt", "451 4.3.0 mark14", { times: 1 });
  const content = { email: { ...OFFER.email, text: "mark15" }, push: { body: "Hi" }, in_app: { body: "mark16" } };
  const attachments = [{ filename: "mark17.txt", content: btoa("Paid") }];
  const sent = await shop.post("/v1/sends", { template: content, to: person, attachments, trigger: { a: "mark18" } });
  const [email] = await shop.delivered(sent.id);
  await shop.post("/v1/feedback", { type: "soft_bounce", delivery: email.id, detail: "mark19" });
  const tried = { email: { ...OFFER.email, text: "mark20" } };
  await shop.post("/v1/test-sends", { template: tried, person: person.id, to: { email: "qa@example.com" } });

  const exported = await shop.get(`/v1/people/${person.id}/export`);
  expect(new Set(JSON.stringify(exported).match(/mark\d\d/g)).size).toBe(20);
  expect(exported.opt_ins).toMatchObject([{ address: phone }]);
  expect(exported.deliveries.find(({ channel }) => channel === "push").devices).toHaveProperty([devices[0]!.token]);
  expect(JSON.stringify(exported)).not.toContain("qa@example.com");

  await shop.delete(`/v1/people/${person.id}`);
  expect(await tablesHolding(shop.url, "mark\\d\\d")).toEqual([]);
});
