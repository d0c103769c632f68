import { gzipSync } from "node:zlib";
import RudderAnalytics from "@rudderstack/rudder-sdk-node";
import { Analytics } from "@segment/analytics-node";
import { beforeAll, expect, test } from "vitest";
import { checkTracking } from "../../services/cli/doctor/tracking.js";
import { allowOnlyLoopback } from "../channels/loopback-only.js";
import { CHECKOUT, spawnProgram } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { waitFor } from "../support/wait.js";
import { useApi } from "./harness.js";

allowOnlyLoopback();

const api = useApi({
  worker: true,
  files: {
    "templates/thanks/template.yaml": `kind: transactional
email: { from: shop@example.com, subject: "{{ customer.first_name }}, order {{ event.order_id }}" }`,
    "templates/thanks/email.txt": "Thanks",
    "campaigns/thanks.yaml": "trigger: { event: Order Completed }\nsteps: [{ send: thanks }]",
  },
});

let key: string;
beforeAll(async () => {
  ({ secret: key } = await api.post("/v1/keys", { name: "Segment", scope: "ingest" }));
});

const login = (user = key) => ({ key: null, headers: { authorization: `Basic ${btoa(`${user}:`)}` } });
const batch = (...calls) => api.post("/segment/v1/batch", { batch: calls }, login());
const person = (id) => api.get(`/v1/people/${id}`);
const eventsOf = async (id) => (await api.get(`/v1/people/${id}/events`)).items.reverse();

const segment = (options) => {
  const client = new Analytics({ writeKey: key, ...options });
  return { client, flush: () => client.closeAndFlush() };
};

test.each([
  ["segment", () => segment({ host: api.server.url, path: "/segment/v1/batch" })],
  ["segment-with-no-path", () => segment({ host: `${api.server.url}/segment` })],
  [
    "rudderstack",
    () => {
      const client = new RudderAnalytics(key, { dataPlaneUrl: `${api.server.url}/segment`, logLevel: "error" });
      return { client, flush: () => client.flush() };
    },
  ],
])("the client of %s makes every kind of call, and starts a campaign", async (userId, open) => {
  const { client, flush } = open();
  const email = `${userId}@example.com`;
  client.identify({ userId: `old-${userId}`, traits: { plan: "gold" } });
  client.identify({
    userId,
    traits: { email, firstName: "Zoë", lastName: "Lee", createdAt: new Date(0), favoriteColor: "red" },
  });
  client.alias({ userId, previousId: `old-${userId}` });
  client.group({ userId, groupId: 7, traits: { name: "Acme" } });
  client.page({ userId, name: "Pricing", properties: { path: "/pricing" } });
  client.screen({ userId, name: "Home" });
  client.track({ userId, event: "Order Completed", properties: { order_id: 41 } });
  await flush();

  expect(await api.get("/v1/dropped-calls")).toEqual({ items: [] });
  const delivery = await waitFor(async () => {
    const [newest] = (await api.get(`/v1/deliveries?person=${userId}`)).items;
    expect(newest).toMatchObject({ status: "sent", to: email });
    return newest;
  });
  expect((await api.get(`/v1/deliveries/${delivery.id}/message`)).messages.email.subject).toBe("Zoë, order 41");
  const { attributes, relationships } = await person(userId);
  const names = { first_name: "Zoë", last_name: "Lee" };
  expect(attributes).toEqual({
    id: userId,
    email,
    ...names,
    created_at: "1970-01-01T00:00:00.000Z",
    favoriteColor: "red",
    plan: "gold",
  });
  expect(relationships).toMatchObject([{ object: { type: "group", id: "7", attributes: { name: "Acme" } } }]);
  expect(await eventsOf(userId)).toMatchObject([
    { name: "page", data: { name: "Pricing", path: "/pricing" } },
    { name: "screen", data: { name: "Home" } },
    { name: "Order Completed" },
  ]);
});

test("a batch that comes again adds no event, and undoes no later change", async () => {
  const track = { type: "track", userId: "ann", event: "Seen", messageId: "m2" };
  const calls = [{ type: "identify", userId: "ann", traits: { plan: "free" }, messageId: "m1" }, track, track];
  await Promise.all([batch(...calls), batch(...calls)]);
  await api.post("/segment/v1/identify", { userId: "ann", traits: { plan: "gold" }, messageId: "m3" }, login());
  await batch(...calls);
  expect([(await person("ann")).attributes.plan, (await eventsOf("ann")).length]).toEqual(["gold", 1]);
});

test("bad and anonymous calls are counted, and cost their batch nothing", async () => {
  const { dropped } = await batch(
    null,
    { type: "track", anonymousId: "a1", userId: "", event: "Seen" },
    { type: "track", userId: "bo" },
    { type: "track", userId: "bo", event: "Seen", timestamp: "last Tuesday" },
    { type: "identify", userId: "bo", traits: { email: "bo at example", FirstName: "Bo", id: 9 } },
    { type: "identify", userId: "cy", traits: { email: "segment@example.com" } },
    { type: "alias", userId: "bo", previousId: "a1" },
    { type: "track", userId: "bo", event: "Kept", properties: [], context: null, unknown: true },
  );
  expect(dropped.map(({ reason }) => reason).join(" ")).toBe(
    "invalid anonymous invalid invalid invalid_email refused anonymous",
  );
  expect([(await person("bo")).attributes, await eventsOf("bo")]).toMatchObject([
    { id: "bo", first_name: "Bo" },
    [{ name: "Kept" }],
  ]);

  const { items } = await api.get("/v1/dropped-calls");
  expect(items).toHaveLength(7);
  expect(items).toContainEqual({
    reason: "invalid",
    type: "track",
    field: "event",
    count: 1,
    last_at: expect.any(String),
  });
  expect(await api.get("/metrics")).toContain('dearly_dropped_calls{reason="anonymous",type="track",field=""} 1');
  expect(await checkTracking(api.dearly)).toMatchObject([
    { status: "warning", detail: expect.stringContaining("1 track (invalid timestamp)") },
  ]);
});

test("a visitor who gives an email is a person, who later gains an id", async () => {
  const traits = { email: "Di@example.com", first_name: "Di", firstName: "Ignored" };
  await batch(
    { type: "identify", anonymousId: "a2", traits },
    { type: "track", anonymousId: "a2", event: "Subscribed", context: { traits } },
    { type: "identify", userId: 42, context: { traits } },
    { type: "group", userId: 42, groupId: "acme", traits: { object_type: "account" } },
  );
  expect(await person(42)).toMatchObject({
    attributes: { first_name: "Di" },
    relationships: [{ object: { type: "account" } }],
  });
  expect(await eventsOf(42)).toMatchObject([{ name: "Subscribed" }]);
});

test("an event has the caller's time, or else the client's, corrected for its clock", async () => {
  const track = (more) => ({ type: "track", userId: "ed", event: "Seen", ...more });
  const times = ["2020-01-02T03:04:05.678+01:00", "2020-01-02 02:04:05", "2020-01-02T03:04:05+0100"];
  const wrongClock = { originalTimestamp: "2001-01-01T00:00:00Z", sentAt: "2001-01-01T01:00:00Z" };
  await batch(...times.map((timestamp) => track({ timestamp })), track(wrongClock));
  const stored = (await eventsOf("ed")).map(({ timestamp }) => timestamp);
  expect(stored.slice(0, 3)).toEqual(times.map(() => "2020-01-02T02:04:05.000Z"));
  expect((Date.now() - Date.parse(stored[3])) / 3_600_000).toBeCloseTo(1, 1);
});

test("a wrong key, broken gzip and a body that unzips past the limit are refused", async () => {
  const statusOf = async (body, headers = {}, user = key) =>
    (await api.call("POST", "/segment/v1/batch", body, { key: null, headers: { ...login(user).headers, ...headers } }))
      .status;
  const gzip = { "content-encoding": "gzip" };
  expect(await statusOf(gzipSync('{"batch":[]}'), gzip)).toBe(200);
  expect(await statusOf({ batch: [] }, {}, "dk_unknown")).toBe(401);
  expect(await statusOf('{"batch":[]}', gzip)).toBe(400);
  expect(await statusOf(gzipSync(`{"batch":[]${" ".repeat(20_000_000)}}`), gzip)).toBe(413);
  expect(await statusOf({ batch: Array(2501).fill({}) })).toBe(413);
  expect(await statusOf("{}", { "content-encoding": "br" })).toBe(415);
});

test("the program in segment-api.md reports its person and event", async () => {
  const args = ["--input-type=module", "--eval", blocksOf("reference/segment-api.md")[0].code];
  const env = { DEARLY_URL: api.server.url, DEARLY_KEY: key };
  expect(await spawnProgram(process.execPath, args, { cwd: CHECKOUT, env }).exited).toMatchObject({ status: 0 });
  expect([(await person("u1")).attributes.first_name, await eventsOf("u1")]).toMatchObject([
    "Ada",
    [{ data: { total: 42 } }],
  ]);
});
