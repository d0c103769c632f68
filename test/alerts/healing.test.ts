import { describe, expect, it } from "vitest";
import { checkAlerts } from "../../shared/index.js";
import { recordFeedback } from "../../shared/pipeline/results/feedback.js";
import { useApi } from "../api/harness.js";
import { campaignCalls } from "../campaigns/harness.js";
import { jsonLines, runHere } from "../cli/harness.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const template = (name: string, text: string, settings = "kind: transactional") => ({
  [`templates/${name}/template.yaml`]: `${settings}\nemail: { from: shop@example.com, subject: Hi }`,
  [`templates/${name}/email.txt`]: text,
});
const holding = (name: string, text: string, hold = "1h", kind = "transactional") =>
  template(name, text, `kind: ${kind}\non_missing: { hold: ${hold} }`);
const campaign = (name: string, steps: string) => ({
  [`campaigns/${name}.yaml`]: `trigger: { event: ${name} }\nsteps: ${steps}`,
});

const api = useApi({
  worker: true,
  settings: {
    brake: { complaints: "0.3%" },
    plugins: [{ filters: { broken: { input: "text", run: (text) => JSON.parse(text) } } }],
  },
  files: {
    ...holding("hello", "Hello {{ customer.name }}"),
    ...holding("brief", "Hello {{ customer.name }}", "1s"),
    ...holding("offer", "Hello {{ customer.name }}", "1h", "marketing"),
    ...holding("order", "{{ customer.name }} {{ trigger.order }}"),
    ...holding("plan", "On {{ objects.accounts[0].plan }}"),
  },
});
const { identify, track, inbox, journeys } = campaignCalls(api);
const write = (...files: Record<string, string>[]) => writeFiles(api.dir, Object.assign({}, ...files));
const deliveryOf = async (send: string) => (await api.get(`/v1/deliveries?send=${send}`)).items[0];
const cli = (...args: string[]) =>
  runHere(args, { cwd: api.dir, env: { DATABASE_URL: api.postgres.url, DEARLY_OUTBOX: "true" } });

async function held(name: string, id: string, more = {}): Promise<string> {
  const send = await api.post("/v1/sends", { template: name, to: { email: `${id}@example.com` }, ...more });
  await waitFor(async () => (await api.get(`/v1/sends/${send.id}`)).held === 1);
  return send.id;
}
const ending = (send: string) => waitFor(async () => (await deliveryOf(send)).finished_at && deliveryOf(send));

describe.concurrent("a delivery that is held for data", () => {
  it("stays queued through other changes, and leaves when the data comes", async () => {
    await identify("ada");
    const send = await held("hello", "ada");
    expect(await deliveryOf(send)).toMatchObject({ status: "queued", reason: null, waiting_for: ["customer.name"] });
    await identify("ada", { city: "London" });
    await identify("ada", { name: "Ada" });
    expect(await inbox("ada")).toEqual(["Hello Ada"]);
    const { timeline, ...delivery } = await api.get(`/v1/deliveries/${(await deliveryOf(send)).id}`);
    expect(delivery).toMatchObject({ problems: [], waiting_for: [] });
    expect(timeline.map(({ event }) => event)).toEqual(["queued", "deferred", "sending", "sent"]);
  });

  it("finds a profile that is made, or merged, later", async () => {
    await Promise.all([held("hello", "bo"), identify("cy").then(() => held("hello", "cy"))]);
    await identify("bo", { name: "Bo" });
    await api.post("/v1/people", { id: "cy2", attributes: { name: "Cy" } });
    await api.post("/v1/people/merge", { primary: { id: "cy2" }, secondary: { id: "cy" } });
    expect([await inbox("bo"), await inbox("cy")]).toEqual([["Hello Bo"], ["Hello Cy"]]);
  });

  it("waits for a related object", async () => {
    await identify("di");
    await held("plan", "di");
    await api.put("/v1/objects/account/1", { attributes: { plan: "pro" } });
    await api.put("/v1/objects/account/1/people/di", {});
    expect(await inbox("di")).toEqual(["On pro"]);
  });

  it("fails when its time is up, and gets that time anew from a retry", async () => {
    const { id } = await api.post("/v1/sends", { template: "brief", to: { email: "ed@example.com" } });
    expect(await ending(id)).toMatchObject({ status: "failed", reason: "missing_data", waiting_for: [] });
    await api.post(`/v1/sends/${id}/retry`, {});
    const { timeline } = await api.get(`/v1/deliveries/${(await ending(id)).id}`);
    expect(timeline.map(({ event }) => event)).toEqual([
      "queued",
      "deferred",
      "failed",
      "retried",
      "deferred",
      "failed",
    ]);
  });

  it("still expires, obeys an unsubscribe, and can be cancelled or erased", async () => {
    await Promise.all([identify("fi"), identify("io")]);
    const [unsubscribed, cancelled, erased] = await Promise.all([
      held("offer", "fi"),
      held("hello", "gu"),
      held("hello", "io"),
    ]);
    const expired = await api.post("/v1/sends", {
      template: "hello",
      to: { email: "ha@example.com" },
      expires_after: "2s",
    });
    await api.post("/v1/people/fi/unsubscribes", {});
    await identify("fi", { name: "Fi" });
    await api.post(`/v1/sends/${cancelled}/cancel`);
    await api.delete("/v1/people/io");
    const sends = [unsubscribed, cancelled, erased, expired.id];
    expect(await Promise.all(sends.map(ending))).toMatchObject(
      ["unsubscribed", "cancelled", "cancelled", "expired"].map((reason) => ({
        status: "skipped",
        reason,
        problems: [],
      })),
    );
    await waitFor(
      async () =>
        (await api.dearly.db.rows("SELECT FROM held_deliveries WHERE send_id = ANY ($1)", [sends])).length === 0,
    );
  });

  it("fails at once for data that can never arrive", async () => {
    const requests = [
      { template: "order", to: { email: "jo@example.com" } },
      { template: "hello", to: { email: "ka@example.com", name: "" } },
    ];
    for (const request of requests)
      expect(await ending((await api.post("/v1/sends", request)).id)).toMatchObject({
        status: "failed",
        reason: "missing_data",
      });
  });

  it("is told apart from other failures by a preflight", async () => {
    const to = [{ email: "ze@example.com" }, { email: "ka@example.com", name: "" }];
    expect(await api.post("/v1/preflight", { template: "hello", to })).toMatchObject({
      counts: { failed: 2 },
      warnings: [expect.stringMatching(/^1 of the failures would first be held/)],
    });
  });

  it("gives way to a template that does without the key", async () => {
    write(holding("edited", "Hello {{ customer.name }}"));
    const send = await held("edited", "lu");
    write(holding("edited", 'Hello {{ customer.name | default: "you" }}'));
    await waitFor(
      async () => (
        await api.post(`/v1/sends/${send}/retry`, { latest: true }),
        (await deliveryOf(send)).status === "sent"
      ),
    );
    expect(await inbox("lu")).toEqual(["Hello you"]);
  });
});

it("dearly send reports what is held, and the same command sends it once the data is there", async () => {
  write({ "two.csv": "email\nmo@example.com\nno@example.com\n" });
  await identify("mo", { name: "Mo" });
  const first = await cli("send", "hello", "--to", "two.csv");
  expect(first).toMatchObject({ status: 0, stdout: expect.stringContaining("1 delivery is held for customer.name") });
  await identify("no", { name: "No" });
  const [again] = jsonLines((await cli("send", "hello", "--to", "two.csv", "--json")).stdout);
  expect(again).toMatchObject({ state: "done", held: 0, counts: { sent: 2 } });
});

describe("a campaign", () => {
  const countsOf = async (name: string) => (await api.get(`/v1/campaigns/${name}`)).counts;
  const alertsOf = async (name: string) => (
    await checkAlerts(api.dearly),
    (await api.get(`/v1/alerts?state=open&campaign=${name}`)).items
  );
  const defined = (name: string) => waitFor(async () => (await api.get(`/v1/campaigns/${name}`)).active);

  it("is retried by cause and time, and not while it is paused", async () => {
    write(template("paid", "{{ customer.name }} paid {{ event.total }}"), campaign("paid", "[{ send: paid }]"));
    await defined("paid");
    await Promise.all([identify("pa"), identify("qi", { name: "Qi" }), identify("ro")]);
    await Promise.all([track("pa", "paid", { total: 1 }), track("qi", "paid"), track("ro", "paid", { total: 3 })]);
    await waitFor(async () => (await countsOf("paid")).failed === 3);
    expect((await api.get("/v1/campaigns/paid/causes")).items).toMatchObject([
      { template: "paid", reason: "missing_data", path: "customer.name", count: 2 },
      { path: "event.total", count: 1 },
    ]);

    const retry = async (body: object) => (await api.post("/v1/campaigns/paid/deliveries/retry", body)).retried;
    expect([await retry({ cause: "rejected" }), await retry({ since: "2099-01-01" })]).toEqual([0, 0]);
    for (const body of [{ cause: "missing" }, { since: "soon" }])
      expect((await api.call("POST", "/v1/campaigns/paid/deliveries/retry", body)).status).toBe(422);
    for (const args of [[], ["SEND", "--campaign", "paid"], ["SEND", "--since", "1h"], ["--campaign", "nope"]])
      expect((await cli("retry", ...args)).status).toBe(2);

    await Promise.all([
      identify("pa", { name: "Pa" }),
      identify("ro", { name: "Ro" }),
      api.post("/v1/campaigns/paid/pause"),
    ]);
    const together = await Promise.all([retry({ cause: "customer.name" }), retry({ cause: "customer.name" })]);
    expect(together[0] + together[1]).toBe(2);
    const { send } = (await api.get("/v1/deliveries?to=pa@")).items[0];
    expect(await api.get(`/v1/sends/${send}`)).toMatchObject({ state: "paused" });
    await api.post("/v1/campaigns/paid/resume");
    expect(await Promise.all(["pa", "qi", "ro"].map(inbox))).toEqual([
      ["Pa paid 1"],
      ["failed: missing_data"],
      ["Ro paid 3"],
    ]);
    expect(await cli("retry", "--campaign", "paid")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("1 × missing_data at event.total"),
    });
  });

  it("has an alert for journeys that fail at a step, until they are dealt with", async () => {
    write(campaign("noted", '[{ set: { code: "{{ event.code }}" } }]'));
    await defined("noted");
    await Promise.all([track("su", "noted"), track("ty", "noted")]);
    await waitFor(async () => (await api.get("/v1/campaigns/noted")).journeys.failed === 2);
    expect(await alertsOf("noted")).toMatchObject([
      { kind: "failures", path: "event.code", file: "campaigns/noted.yaml", line: 2, count: 2 },
    ]);
    await api.post("/v1/campaigns/noted/cancel");
    expect(await alertsOf("noted")).toEqual([]);
  });

  it("warns of waiting journeys that lack a key, unless they will get it or not need it", async () => {
    const steps = [
      { wait: "1h" },
      { set: { code: "A1" } },
      { update_person: { attributes: { tier: "gold" } } },
      { send: "coupon", if: "event.coupon" },
      { send: "hello" },
      { stop_unless: "customer.active" },
      { send: "trial" },
    ];
    write(
      template("coupon", "{{ event.coupon.code }}"),
      template("trial", "{{ journey.code }} {{ customer.tier }}\n{{ event.ends }}"),
      campaign("trial", JSON.stringify(steps)),
    );
    await defined("trial");
    await Promise.all(["va", "wu", "xi"].map((id) => identify(id, { active: true })));
    await Promise.all([
      track("va", "trial"),
      track("wu", "trial"),
      track("xi", "trial", { ends: 1 }),
      track("yo", "trial"),
    ]);
    await waitFor(async () => (await journeys("trial")).filter(({ step }) => step === 2).length === 4);
    expect(await alertsOf("trial")).toMatchObject([
      {
        kind: "will_fail",
        template: "trial",
        path: "event.ends",
        file: "templates/trial/email.txt",
        line: 2,
        count: 2,
      },
    ]);
    expect(await countsOf("trial")).toMatchObject({ queued: 0, sent: 0, failed: 0 });

    write(template("trial", '{{ event.ends | default: "soon" }}'));
    await waitFor(async () => (await alertsOf("trial")).length === 0);
  });

  it("warns of a row that a collection lacks, and of nothing that the row makes needless, whatever a plugin throws", async () => {
    const text = `{% assign tea = collections.teas | find: "sku", event.sku %}{% assign pot = collections.teas | find: "sku", "pot" %}
      {{ tea.name }} {% if pot %}{{ pot.name }}{% else %}{{ event.instead }}{% endif %}`;
    write(
      { "collections/teas.csv": "sku,name\nA-1,Assam\npot,Teapot" },
      template("cart", text),
      template("odd", "{{ event.sku | broken }}"),
      campaign("cart", "[{ wait: 1h }, { send: odd }, { send: cart }]"),
    );
    await defined("cart");
    await Promise.all([identify("za"), identify("zo")]);
    await Promise.all([track("za", "cart", { sku: "A-1" }), track("zo", "cart", { sku: "gone" })]);
    await waitFor(async () => (await journeys("cart")).filter(({ step }) => step === 2).length === 2);
    expect(await alertsOf("cart")).toMatchObject([{ kind: "will_fail", path: "collections.teas[]", count: 1 }]);
  });

  it("is paused by the brake", async () => {
    write(template("sale", "Sale", "kind: marketing"), campaign("sale", "[{ send: sale }]"));
    await defined("sale");
    const operations = Array.from({ length: 25 }, (_, n) => ({
      action: "event",
      person: { email: `s${n}@example.com` },
      name: "sale",
    }));
    await api.post("/v1/batch", { operations });
    await waitFor(async () => (await countsOf("sale")).sent === 25);
    for (const { id } of (await api.get("/v1/deliveries?limit=3")).items)
      await recordFeedback(api.dearly, { deliveryId: id, news: "complained" });
    expect((await alertsOf("sale")).map(({ kind }) => kind).sort()).toEqual(["brake", "complaints"]);
    expect(await api.get("/v1/campaigns/sale")).toMatchObject({ paused: true });

    await api.post("/v1/campaigns/sale/resume");
    await alertsOf("sale");
    expect(await alertsOf("sale")).toMatchObject([{ kind: "complaints" }]);
    expect(await api.get("/v1/campaigns/sale")).toMatchObject({ paused: false });
  });
});
