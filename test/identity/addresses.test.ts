import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { checkPeople } from "../../services/cli/doctor/people.js";
import { addressKey, spellingsOf } from "../../shared/core/addresses.js";
import { digestOf } from "../../shared/store/access/secrets.js";
import { connect } from "../../shared/store/database.js";
import { applyMigrations } from "../../shared/store/migrate.js";
import { OFFER, startShop, tablesHolding, useDatabases } from "./harness.js";

const databases = useDatabases();
const path = encodeURIComponent;

/** Two ways to write one address, and a word that only it has. */
const PAIRS = [
  ["ulrich@xn--mller-kva.example", "Ulrich@MÜLLER.example", "ulrich"],
  ["Øystein@example.com", "øystein@EXAMPLE.com", "ystein"],
  ["zoe\u0308line@café.example", "ZOËLINE@xn--caf-dma.example", "line@"],
] as const;

test.each(PAIRS)("%s and %s have one key, and each is a spelling of the other", (one, other) => {
  expect(addressKey(one)).toBe(addressKey(other));
  expect(addressKey(addressKey(one))).toBe(addressKey(one));
  expect(spellingsOf(one)).toContain(other.toLowerCase());
  expect(spellingsOf(other)).toContain(one.toLowerCase());
});

describe.each([
  ["a Unicode locale", () => databases.create()],
  ["locale C", () => databases.withLocaleC()],
])("on a database with %s", (_, create) => {
  test("consent, look-up, search, blocks and erasure take two spellings for one address", async () => {
    const url = await create();
    const shop = await startShop(url, {
      files: {
        "campaigns/later.yaml": "trigger: broadcast\nsteps:\n  - wait: 1 day\n  - set: { done: yes }\n",
        "campaigns/hook.yaml": "trigger: webhook\nsteps:\n  - wait: 1 day\n  - set: { done: yes }\n",
      },
    });
    for (const [one, other, word] of PAIRS) {
      await shop.put(`/v1/suppressions/${path(one)}`, {});
      expect(await shop.fates(OFFER, other)).toEqual(["suppressed"]);
      expect((await shop.get(`/v1/suppressions?q=${path(one.split("@")[1]!)}`)).items).toHaveLength(1);
      await shop.delete(`/v1/suppressions/${path(other)}`);

      await shop.post(`/v1/people/${path(one)}/unsubscribes`, {});
      expect(await shop.fates(OFFER, other)).toEqual(["unsubscribed"]);
      await shop.delete(`/v1/people/${path(other)}/unsubscribes`);

      await shop.post("/v1/campaigns/later/broadcasts", { to: one });
      await shop.post("/v1/campaigns/hook/webhook", { from: `Someone <${one}>` });
      await shop.post("/v1/uploads", `email\n${one}\n`);
      const tried = { template: OFFER, attributes: { email: one }, to: { email: "qa@example.com" } };
      await shop.finished((await shop.post("/v1/test-sends", tried)).id);

      const { dearly_id } = await shop.post("/v1/people", { email: one });
      expect(await shop.post("/v1/people", { email: other })).toEqual({ dearly_id, created: false });
      expect(await shop.get(`/v1/people/${path(one)}`)).toMatchObject({ dearly_id });
      for (const start of [one, one.slice(0, 5)])
        expect((await shop.get(`/v1/people?q=${path(start)}`)).items).toMatchObject([{ dearly_id }]);

      await shop.delete(`/v1/people/${path(other)}?block=true`);
      expect(await tablesHolding(url, word)).toEqual([]);
      expect(await shop.dearly.db.rows("SELECT FROM uploads")).toEqual([]);
      expect(await shop.post("/v1/people", { email: one })).toEqual({ dearly_id: null, created: false });
    }
  });

  test("an upgrade gives stored addresses their key, and reports profiles that share one", async () => {
    const url = await create();
    const db = await connect(url);
    await db.transaction((transaction) => applyMigrations(transaction, { only: [1, 2, 3, 4, 5] }));
    await db.rows(`
      INSERT INTO people (external_id, email, attributes)
      SELECT id, email, jsonb_build_object('id', id, 'email', email, 'phone', phone) FROM (VALUES
        ('a', 'jo@xn--mller-kva.example', '+14155550101'), ('b', 'jo@müller.example', '+14155550102'),
        ('c', 'al@xn--mller-kva.example', NULL), ('d', 'al@müller.example', NULL),
        ('e', 'İpek@example.com', NULL)) given (id, email, phone);
      INSERT INTO suppressions VALUES ('ed@xn--mller-kva.example', 'complaint'), ('ed@müller.example', 'manual');
      INSERT INTO unsubscribes VALUES ('jo@xn--mller-kva.example', '*', '*', 'api'), (lower('Åsa@example.com'), '*', '*', 'link'),
        (lower('İpek@example.com'), '*', '*', 'link');
      INSERT INTO blocked_identifiers VALUES ('${digestOf("email:gone@xn--mller-kva.example")}', 'gone')`);
    await db.close();

    const logged: string[] = [];
    const shop = await startShop(url, { log: pino({}, { write: (line) => logged.push(line) }) });
    expect(logged.join()).toMatch(/more than one profile: 2\. No one was merged.*dearly doctor/);
    expect(await checkPeople(shop.dearly)).toMatchObject({
      status: "warning",
      detail: expect.stringMatching(/al@müller.example \(dearly_3, dearly_4\), jo@.*merge.*"secondary":\{"id":"d"/),
    });

    const left = ["ed@müller.example", "åsa@example.com", "İpek@example.com"];
    expect(await shop.fates(OFFER, left)).toEqual(["suppressed", "unsubscribed", "unsubscribed"]);
    expect(await shop.fates({ sms: { body: "Sale" } }, { id: "b" })).toEqual(["unsubscribed"]);
    expect(await shop.post("/v1/people", { email: "gone@müller.example" })).toMatchObject({ dearly_id: null });

    // Each spelling still finds its own profile, and either can still be updated.
    await shop.post("/v1/people", { id: "d", email: "al@müller.example", attributes: { plan: "pro" } });
    expect(await shop.get("/v1/people/al@xn--mller-kva.example")).toMatchObject({ id: "c" });
    expect(await shop.get(`/v1/people/${path("al@müller.example")}`)).toMatchObject({ attributes: { plan: "pro" } });
    await shop.post("/v1/people/c/unsubscribes", { channel: "push" });
    expect(await shop.dearly.db.rows("SELECT FROM unsubscribes WHERE subject = 'person:4'")).toHaveLength(1);
    await shop.post("/v1/people/merge", /\{.*/.exec((await checkPeople(shop.dearly)).detail)![0]);
    expect(await shop.get("/v1/people/c")).toMatchObject({ attributes: { plan: "pro" } });

    await shop.delete("/v1/people/b");
    expect((await shop.call("GET", "/v1/people/a")).status).toBe(404);
    expect(await checkPeople(shop.dearly)).toMatchObject({ status: "ok" });
  });
});
