import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../../shared/core/duration.js";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";
import { useCampaigns } from "./harness.js";

const api = useCampaigns();
api.write(
  template("one", "One"),
  template("two", "Two"),
  template("thanks", "Thanks for {{ journey.order.total }}"),
  template("list", "{{ journey.events | map: 'n' | join: ',' }}"),
  {
    "templates/any/template.yaml": `kind: transactional
email: { from: shop@example.com, subject: News }
sms: { body: "{{ event.text }}" }
push: { title: News, body: Hello }`,
    "templates/any/email.txt": "By email",
  },
);

/** Adds a campaign that an event of its name triggers. */
const define = (name: string, steps: object[], more = {}) =>
  api.write(campaign(name, { trigger: { event: name }, steps, ...more }));
const report = (name: string) => api.get(`/v1/campaigns/${name}`);
const event = (id: string, name: string, data = {}, more = {}) => ({
  action: "event",
  person: { id, email: `${id}@example.com` },
  name,
  data,
  ...more,
});
const batch = (...items: object[]) => api.post("/v1/batch", { operations: items });
const ago = (ms: number) => new Date(Date.now() - ms).toISOString();
const outcomes = ({ path }) => path.map(({ step, outcome }) => [step, outcome]);
const parked = (name: string, count: number, step = 1) =>
  waitFor(async () => (await report(name)).steps[step - 1].counts.waiting === count);
/** Waits until every journey that was woken has looked, and has gone on or back to its wait. */
const settled = () =>
  waitFor(async () => {
    const sql = "SELECT FROM journey_wakes UNION ALL SELECT FROM journeys WHERE due_at <= now()";
    return (await api.dearly.db.rows(sql)).length === 0;
  });

const CART = [
  { wait_for: { event: "bought", if: "awaited.cart == event.cart", timeout: "2 days", as: "order" } },
  { branch: [{ if: "journey.order", steps: [{ send: "thanks" }] }, { steps: [{ send: "one" }] }] },
  { send: "two" },
];

describe("wait_for", () => {
  it("goes on at the event that it waits for or at its timeout, and the counts and paths say which", async () => {
    define("cart", CART);
    await batch(event("buyer", "cart", { cart: 1 }), event("idler", "cart", { cart: 2 }));
    await parked("cart", 2);
    const [, before] = await api.journeys("cart");
    await batch(event("buyer", "bought", { cart: 1, total: 30 }), event("idler", "bought", { cart: 9, total: 5 }));
    await settled();
    const [, after] = await api.journeys("cart");
    expect(Math.abs(Date.parse(after.due_at) - Date.parse(before.due_at))).toBeLessThan(10_000);
    expect((await report("cart")).steps[0].counts).toEqual({
      entered: 2,
      waiting: 1,
      passed: 1,
      failed: 0,
      stopped: 0,
    });

    await api.skipWaits("cart");
    expect((await api.ended("cart")).map(outcomes)).toEqual([
      [
        [1, "arrived"],
        [2, "if journey.order"],
        [3, null],
        [5, null],
      ],
      [
        [1, "timed out"],
        [2, "otherwise"],
        [4, null],
        [5, null],
      ],
    ]);
    expect([await api.inbox("buyer"), await api.inbox("idler")]).toEqual([
      ["Thanks for 30", "Two"],
      ["One", "Two"],
    ]);
    const { steps } = await report("cart");
    expect(steps.map(({ counts }) => counts.passed)).toEqual([2, 2, 1, 1, 2]);
    expect(steps[1].arms).toMatchObject([
      { steps: [3], entered: 1 },
      { label: "otherwise", steps: [4], entered: 1 },
    ]);
  });

  it("counts an event in the trigger's own batch, and none from before the trigger", async () => {
    define("rush", CART);
    const bought = { cart: 1, total: 7 };
    await batch(
      event("same", "rush", { cart: 1 }),
      event("same", "bought", bought),
      event("swapped", "bought", bought, { timestamp: ago(HOUR) }),
      event("swapped", "rush", { cart: 1 }, { timestamp: ago(2 * HOUR) }),
      event("earlier", "bought", bought),
      event("earlier", "rush", { cart: 1 }),
      event("earlier", "bought", bought, { timestamp: ago(HOUR) }),
    );
    await settled();
    expect((await api.journeys("rush")).map(({ state }) => state)).toEqual(["done", "done", "waiting"]);
  });

  it("takes each event once, hears one of a merged person, and still hears once its file has changed", async () => {
    define("twice", [{ wait_for: { event: "ping" } }, { wait_for: { event: "ping" } }, { send: "one" }]);
    await batch(event("pinger", "twice"), event("pinger", "ping"));
    await parked("twice", 1, 2);
    define("twice", [{ send: "two" }]);
    await batch(event("double", "ping"));
    await api.post("/v1/people/merge", { primary: { id: "pinger" }, secondary: { id: "double" } });
    await api.ended("twice");
    expect(await api.inbox("pinger")).toEqual(["One"]);
  });

  it("fails on an event that its condition cannot judge, and a retry waits on for another", async () => {
    define("odd", [{ wait_for: { event: "paid", if: "awaited.total > 5", timeout: "1 day" } }]);
    await batch(event("odd", "odd"));
    await parked("odd", 1);
    await batch(event("odd", "paid", { total: "lots" }));
    expect(await api.ended("odd")).toMatchObject([{ state: "failed", step: 1 }]);
    expect((await report("odd")).steps[0].counts).toMatchObject({ entered: 1, failed: 1 });
    await api.post("/v1/campaigns/odd/retry", {});
    await settled();
    expect(Date.parse((await api.journeys("odd"))[0].due_at) - Date.now()).toBeGreaterThan(23 * HOUR);
    await batch(event("odd", "paid", { total: 6 }));
    expect((await api.ended("odd")).map(outcomes)).toEqual([[[1, "arrived"]]]);
  });

  it("does not lose an event that comes while a worker holds the journey", async () => {
    define("held", [{ wait_for: { event: "go" } }]);
    await batch(event("held", "held"));
    await parked("held", 1);
    await api.dearly.db.transaction(async (worker) => {
      await worker.rows("SELECT FROM journeys WHERE campaign = 'held' FOR UPDATE");
      await batch(event("held", "go"), event("other", "held"));
      await parked("held", 2);
      await batch(event("other", "go"));
      await parked("held", 1);
    });
    await api.ended("held");
  });
});

describe("a digest", () => {
  it("gathers a person's triggers by key, in order, less those that exit, and then begins anew", async () => {
    const exit = { event: "read", if: "awaited.n == event.n" };
    define("said", [{ digest: { for: "1 hour", key: "{{ event.thread }}" } }, { send: "list" }], { exit });
    const said = (id: string, thread: string, n: number, more = {}) => event(id, "said", { thread, n }, more);
    await batch(said("ada", "a", 1), said("ada", "b", 2), said("bo", "a", 3), said("ada", "a", 4));
    await batch(said("ada", "a", 5), said("ada", "a", 0, { timestamp: ago(HOUR) }), event("ada", "read", { n: 1 }));
    await parked("said", 5);
    const sql =
      "UPDATE journeys SET due_at = now(), resume_at = NULL WHERE campaign = 'said' AND event -> 'data' ->> 'n' IN ('2', '3', '4')";
    await settled();
    await api.dearly.db.rows(sql);
    await api.ended("said");
    await batch(said("ada", "a", 6));
    await parked("said", 1);
    await api.skipWaits("said");
    await api.ended("said");
    expect([(await api.inbox("ada")).sort(), await api.inbox("bo")]).toEqual([["0,4,5", "2", "6"], ["3"]]);
    expect((await report("said")).journeys).toMatchObject({ done: 6, stopped: 1 });
  });

  it("that is full leaves the rest for another", async () => {
    define("flood", [{ digest: { for: "1 hour" } }, { send: "list" }]);
    const numbers = Array.from({ length: 1003 }, (_, n) => n);
    for (const part of [numbers.slice(0, 500), numbers.slice(500, 1000), numbers.slice(1000)])
      await batch(...part.map((n) => event("flood", "flood", { n })));
    await parked("flood", 1003);
    await api.skipWaits("flood");
    await parked("flood", 0);
    expect(await api.inbox("flood")).toEqual([numbers.slice(0, 1000).join(), "1000,1001,1002"]);
  });
});

it("an exit ends a wait at an event or a change to the profile, and a trigger can end the journey before", async () => {
  define("trial", [{ wait: "3 days" }, { send: "one" }], {
    exit: [{ event: "trial" }, { if: 'customer.plan == "paid"' }],
  });
  const ahead = { timestamp: ago(-HOUR) };
  await batch(event("again", "trial", {}, ahead), event("again", "trial", {}, ahead), event("payer", "trial"));
  await parked("trial", 2);
  await api.identify("payer", { plan: "paid" });
  await parked("trial", 1);
  await settled();
  await api.skipWaits("trial");
  expect(await api.ended("trial")).toMatchObject([
    { state: "stopped", step: 1, path: [{ outcome: "exited" }] },
    { state: "done" },
    { state: "stopped" },
  ]);
  expect((await report("trial")).steps[0].counts).toMatchObject({ entered: 3, passed: 1, stopped: 2 });
});

it("a goal counts an event once, for the last journey before it, also after that has ended, and by arm", async () => {
  const split = [
    { name: "all", percent: 100, steps: [] },
    { name: "none", percent: 0, steps: [] },
  ];
  define("aim", [{ split }], { goal: { event: "won", within: "1 day", value: "order.total" } });
  const won = (id: string, total: unknown) => event(id, "won", { order: { total } });
  await batch(event("w1", "aim"), event("w1", "aim"), event("w2", "aim"), won("w2", "2.25"), event("w3", "aim"));
  await batch(event("slow", "aim", {}, { timestamp: ago(2 * DAY) }));
  await api.ended("aim");
  await batch(won("w1", 10.5), won("w1", 100), won("w3", "n/a"), won("slow", 1000));
  await settled();
  const { goal, steps } = await report("aim");
  expect(goal).toEqual({ summary: "The event won within 1 day", converted: 3, value: 12.75 });
  expect(steps[0].arms).toMatchObject([
    { entered: 5, converted: 3, value: 12.75 },
    { entered: 0, converted: 0 },
  ]);
  expect((await api.journeys("aim")).map(({ converted_at }) => converted_at !== null)).toEqual([
    false,
    true,
    true,
    true,
    false,
  ]);

  // An edit keeps the counts of the steps that it leaves alone.
  define("aim", [{ wait: "1s" }, { split }], { goal: { event: "won" } });
  expect((await report("aim")).steps.map(({ counts }) => counts.entered)).toEqual([0, 5]);
});

describe("wait_until", () => {
  const dueAt = async (name: string) => Date.parse((await api.journeys(name))[0].due_at);

  it("counts days on the calendar and hours on the clock", async () => {
    // Clocks in Paris go forward on the last Sunday of March.
    const year = new Date().getFullYear() + 2;
    const sunday = 31 - new Date(Date.UTC(year, 2, 31)).getUTCDay();
    await api.identify("paris", { timezone: "Europe/Paris" });
    for (const [name, minus, hour] of [
      ["days", "1 day", 8],
      ["hours", "24 hours", 7],
    ] as const) {
      define(name, [{ wait_until: `${year}-03-${sunday} 09:00`, minus }]);
      await api.track("paris", name);
      await parked(name, 1);
      expect(Math.abs((await dueAt(name)) - Date.UTC(year, 2, sunday - 1, hour))).toBeLessThan(HOUR / 6);
    }
  });

  it("follows a profile's date, and skips the reminders whose time has passed", async () => {
    const until = (minus: string) => ({ wait_until: "{{ customer.visit }}", minus, late: "skip" });
    define("visit", [until("7 days"), { send: "one" }, until("1 day"), { send: "two" }]);
    await api.identify("visit", { visit: ago(-10 * DAY) });
    await api.track("visit", "visit");
    await parked("visit", 1);
    await api.identify("visit", { visit: ago(-20 * DAY) });
    await waitFor(async () => (await dueAt("visit")) > Date.now() + 12 * DAY);
    await api.identify("visit", { visit: ago(-3 * DAY) });
    await parked("visit", 1, 3);
    await api.skipWaits("visit");
    expect((await api.ended("visit")).map(outcomes)).toEqual([
      [
        [1, "late"],
        [3, null],
        [4, null],
      ],
    ]);
    expect(await api.inbox("visit")).toEqual(["Two"]);
  });

  it.each([
    ["skip", "7 days", 7 * HOUR, []],
    ["skip", "7 days", 5 * HOUR, ["One"]],
    ["skip", "1 hour", 2 * HOUR, []],
    ["continue", "1 hour", 9 * DAY, ["One"]],
  ])("with late: %s and minus: %s, after an outage that ran %i ms past its time", async (late, minus, lateMs, sent) => {
    const name = `outage-${lateMs}`;
    define(name, [{ wait_until: "{{ event.at }}", minus, late }, { send: "one" }]);
    await batch(event(name, name, { at: ago(-10 * DAY) }));
    await parked(name, 1);
    await api.dearly.db.rows(
      `UPDATE journeys SET due_at = to_timestamp($2::float8 / 1000),
         memory = jsonb_set(memory::jsonb, '{wait,until}', to_jsonb($2::float8)) WHERE campaign = $1`,
      [name, Date.now() - lateMs],
    );
    await api.ended(name);
    expect(await api.inbox(name)).toEqual(sent);
  });
});

describe("a fallback", () => {
  const fallback = { send: "any", channels: ["push", "sms", "email"], fallback: true };
  const tried = async (name: string) => {
    const sql = `SELECT p.external_id || ' ' || channel || ' ' || status AS line FROM deliveries d JOIN people p ON p.id = person_id
      JOIN sends s ON s.id = send_id WHERE campaign = $1 ORDER BY 1`;
    return (await api.dearly.db.rows<{ line: string }>(sql, [name])).map(({ line }) => line);
  };

  it("stops at the first channel that reaches each person, in sends that they share", async () => {
    define("page", [fallback]);
    await api.identify("f1", { phone: "+14155550101" });
    await batch(event("f1", "page", { text: "Hi" }), event("f1", "page"), event("f2", "page", { text: "Hi" }));
    expect((await api.ended("page")).map(({ path }) => path[0].outcome)).toEqual(["sms", "email", "email"]);
    await Promise.all([api.inbox("f1"), api.inbox("f2")]);
    expect(await tried("page")).toEqual([
      ...["f1 email sent", "f1 push skipped", "f1 push skipped", "f1 sms failed", "f1 sms sent"],
      ...["f2 email sent", "f2 push skipped", "f2 sms skipped"],
    ]);
    expect((await api.get("/v1/sends?campaign=page")).items.length).toBeLessThan(8);
  });

  it("does not move on after uncertain", async () => {
    await api.dearly.db.rows(`
      CREATE FUNCTION doubt() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN NEW.status = ''uncertain''; NEW.reason = ''connection_lost''; RETURN NEW; END';
      CREATE TRIGGER doubt BEFORE UPDATE ON deliveries
        FOR EACH ROW WHEN (NEW.status = 'sent' AND NEW.address = '+14155550103') EXECUTE FUNCTION doubt()`);
    define("doubt", [fallback]);
    await api.identify("f3", { phone: "+14155550103" });
    await api.track("f3", "doubt", { text: "Hi" });
    await api.ended("doubt");
    expect(await tried("doubt")).toEqual(["f3 push skipped", "f3 sms uncertain"]);
  });
});
