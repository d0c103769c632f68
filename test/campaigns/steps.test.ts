import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../../shared/core/duration.js";
import { audienceOf, send } from "../../shared/index.js";
import { expireFailedJourneys, pruneJourneys } from "../../shared/store/upkeep/journeys.js";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";
import { useEndpoint, useJourneys } from "./harness.js";

const { api, start } = useJourneys();
const endpoint = useEndpoint();

describe("a wait", () => {
  it("holds a journey for its time, and the condition after it sees the person as they are then", async () => {
    await start("drip", [
      { send: "one" },
      { wait: "2 days" },
      { stop_unless: "customer.bought != true" },
      { send: "two" },
    ]);
    const { due_at } = await api.waitingAt("drip", 3);
    expect(Math.round((Date.parse(due_at) - Date.now()) / HOUR)).toBe(48);
    await api.identify("drip", { bought: true });
    await api.skipWaits("drip");
    expect(await api.ended("drip")).toMatchObject([{ state: "stopped", step: 3 }]);
    expect(await api.inbox("drip")).toEqual(["One"]);
  });

  it("can end some time before a date in the person's zone, and is none if that has passed", async () => {
    const day = new Date(Date.now() + 30 * DAY).toISOString().slice(0, 10);
    await api.identify("until", { timezone: "Asia/Tokyo" });
    await start("until", [{ wait_until: "2001-01-01" }, { wait_until: "{{ event.at }}", minus: "2h" }], {
      at: `${day} 18:00`,
    });
    const { due_at } = await api.waitingAt("until", 3);
    expect(Math.round((Date.parse(due_at) - Date.parse(`${day}T00:00Z`)) / HOUR)).toBe(7);
    await api.track("until", "until", { at: "soon" });
    const failed = await waitFor(async () => (await api.get("/v1/campaigns/until/journeys?state=failed")).items[0]);
    expect(failed).toMatchObject({ step: 2, problems: [{ code: "bad_value", file: "campaigns/until.yaml" }] });
  });

  it("keeps the steps that the journey began with", async () => {
    await start("frozen", [{ wait: "1d" }, { send: "one" }]);
    await api.waitingAt("frozen", 2);
    api.write(campaign("frozen", { trigger: { event: "frozen" }, steps: [{ send: "two" }, { send: "two" }] }));
    await api.skipWaits("frozen");
    await api.ended("frozen");
    expect(await api.inbox("frozen")).toEqual(["One"]);
  });

  it("keeps a template from being archived until the journey has sent it, though the file names it no more", async () => {
    api.write(template("farewell", "Bye"));
    await start("aged", [{ wait: "1d" }, { send: "farewell" }, { wait: "1d" }]);
    await api.waitingAt("aged", 2);
    api.write(campaign("aged", { trigger: { event: "aged" }, steps: [{ send: "two" }] }));
    const archive = () => api.call("DELETE", "/v1/templates/farewell");
    expect(await archive()).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining("Journeys of aged have yet to send farewell") },
    });
    await api.skipWaits("aged");
    await api.waitingAt("aged", 4);
    expect((await archive()).status).toBe(204);
    await api.skipWaits("aged");
  });
});

describe("journey attributes", () => {
  it("keep their types, outlast a wait, and leave the profile alone", async () => {
    api.write(
      template("gift", "{{ journey.code }} {{ journey.items | join: '+' }} {{ journey.next }} {{ customer.seen }}"),
    );
    const steps = [
      { set: { code: "G-{{ event.n }}", items: "{{ event.items }}", rush: "{{ event.rush }}" } },
      { wait: "1ms" },
      { set: { next: "{{ event.n | plus: 1 }}" } },
      { send: "one", if: "journey.rush" },
      { update_person: { attributes: { seen: "{{ journey.next }}" } } },
      { send: "gift", if: "customer.seen == 8" },
    ];
    await start("gift", steps, { n: 7, items: ["a", "b"], rush: false });
    await api.ended("gift");
    expect(await api.inbox("gift")).toEqual(["G-7 a+b 8 8"]);
    expect((await api.get("/v1/people/gift")).attributes).toEqual({ id: "gift", email: "gift@example.com", seen: 8 });
  });

  it("count every event of a person, when several arrive together", async () => {
    const steps = [{ update_person: { attributes: { orders: "{{ customer.orders | default: 0 | plus: 1 }}" } } }];
    api.write(campaign("count", { trigger: { event: "count" }, steps }));
    const operations = ["c1", "c1", "c2", "c1"].map((id) => ({ action: "event", person: { id }, name: "count" }));
    await api.post("/v1/batch", { operations });
    await api.ended("count");
    const people = await Promise.all(["c1", "c2"].map((id) => api.get(`/v1/people/${id}`)));
    expect(people.map(({ attributes }) => attributes.orders)).toEqual([3, 1]);
  });

  it("come from a webhook's answer, whose Liquid runs only through render_liquid", async () => {
    endpoint.serve((response) => response.end(JSON.stringify({ tide: { note: "High at six, {{ customer.id }}" } })));
    api.write(template("tide", "{{ journey.note }} / {% render_liquid journey.note %}"));
    const webhook = {
      url: `${endpoint.url}/tides?port={{ event.port }}`,
      headers: { "X-Port": "{{ event.port }}", "X-Key": "{{ secrets.tides }}" },
      body: { port: "{{ event.port }}", days: "{{ event.days }}" },
      set: { note: "{{ response.tide.note }}" },
    };
    await start("tide", [{ webhook }, { send: "tide" }], { port: 'A&B "x"\r\nEvil: 1', days: 2 });
    await api.ended("tide");
    expect(await api.inbox("tide")).toEqual(["High at six, {{ customer.id }} / High at six, tide"]);

    expect(endpoint.received).toMatchObject([
      {
        method: "POST",
        headers: { "x-port": 'A&B "x" Evil: 1', "x-key": "s3cret", "content-type": "application/json" },
      },
    ]);
    const [{ url = "", body = "" } = {}] = endpoint.received;
    expect([...new URL(url, endpoint.url).searchParams.keys()]).toEqual(["port"]);
    expect(JSON.parse(body)).toEqual({ port: 'A&B "x"\r\nEvil: 1', days: 2 });
  });
});

describe("a paused campaign", () => {
  const control = async (name: string, action: string) =>
    (await api.call("POST", `/v1/campaigns/${name}/${action}`)).status;
  const held = (name: string, count: number) =>
    waitFor(
      async () =>
        (await api.dearly.db.rows("SELECT FROM journeys WHERE campaign = $1 AND held", [name])).length === count,
    );

  it("holds old and new journeys but no other campaign's, and loses none", async () => {
    await start("halt", [{ send: "one" }, { wait: "1 day" }, { send: "two" }]);
    await api.waitingAt("halt", 3);
    expect(await api.inbox("halt")).toEqual(["One"]);
    expect(await control("halt", "pause")).toBe(204);
    await api.skipWaits("halt");
    await api.track("halt", "halt");
    await held("halt", 2);
    await start("free", [{ send: "one" }]);
    await api.ended("free");
    expect(await api.get("/v1/campaigns/halt")).toMatchObject({ paused: true, journeys: { waiting: 2 } });
    expect(await api.inbox("halt")).toEqual(["One"]);

    await control("halt", "resume");
    await waitFor(async () => (await api.journeys("halt"))[1].step === 3);
    await api.skipWaits("halt");
    await api.ended("halt");
    expect((await api.inbox("halt")).sort()).toEqual(["One", "One", "Two", "Two"]);
    expect(await control("nowhere", "pause")).toBe(404);
  });

  it.each([
    ["resume", "One"],
    ["cancel", "skipped: cancelled"],
  ])("holds the messages that it had enqueued, until a %s", async (action, fate) => {
    const { db } = api.dearly;
    const name = `then-${action}`;
    api.write(campaign(name, { trigger: "broadcast", steps: [{ send: "one" }] }));
    const audience = audienceOf([{ attributes: { email: `${name}@example.com` } }]);
    const { send: waiting } = await send(api.dearly, {
      template: "one",
      audience,
      campaign: { name },
      at: "2099-01-01T00:00Z",
    });
    await control(name, "pause");
    for (const table of ["deliveries", "batches"])
      await db.rows(`UPDATE ${table} SET due_at = now() WHERE send_id = $1`, [waiting.id]);
    expect(await api.get(`/v1/sends/${waiting.id}`)).toMatchObject({ state: "paused", counts: { queued: 1 } });

    await control(name, action);
    expect(await api.inbox(name)).toEqual([fate]);
  });
});

describe("a journey's person", () => {
  it("keeps it through a merge, and is still taken only once", async () => {
    await start("twin", [{ wait: "1d" }, { send: "one" }], {}, { once: true });
    await api.identify("twin2");
    await api.identify("kept");
    await api.track("twin2", "twin");
    for (const id of ["twin", "twin2"])
      await api.post("/v1/people/merge", { primary: { id: "kept" }, secondary: { id } });
    await api.track("kept", "twin");
    await api.waitingAt("twin", 2);
    await api.skipWaits("twin");
    await api.ended("twin");
    expect(await api.inbox("kept")).toEqual(["One"]);
  });

  it("does not go through it again, when merged with one who has been through it once", async () => {
    api.write(campaign("again", { trigger: { event: "again" }, once: true, steps: [{ wait: "1d" }, { send: "one" }] }));
    await api.post("/v1/events", { person: { email: "again@example.com" }, name: "again" });
    await api.waitingAt("again", 2);
    await api.skipWaits("again");
    await api.ended("again");
    await api.track("again", "again");
    await api.waitingAt("again", 2);
    // This shows that the one with the id is the one with the email.
    await api.identify("again");
    await api.track("again", "again");
    await api.skipWaits("again");
    await api.ended("again");
    expect(await api.inbox("again")).toEqual(["One"]);
  });

  it("is updated under the id that they have after a merge", async () => {
    api.write(template("id", "{{ customer.id }}"));
    const steps = [{ wait: "1d" }, { update_person: { attributes: { told: true } } }, { send: "id" }];
    api.write(campaign("renamed", { trigger: "broadcast", steps }));
    await Promise.all([api.identify("former"), api.identify("latter")]);
    await api.post("/v1/campaigns/renamed/broadcasts", { to: [{ id: "former" }] });
    await api.waitingAt("renamed", 2);
    await api.post("/v1/people/merge", { primary: { id: "latter" }, secondary: { id: "former" } });
    await api.skipWaits("renamed");
    await api.ended("renamed");
    expect((await api.call("GET", "/v1/people/former")).status).toBe(404);
    expect((await api.get("/v1/people/latter")).attributes.told).toBe(true);
    expect(await api.inbox("latter")).toEqual(["latter"]);
  });

  it("gets one message, where the same change had started both of two who were merged", async () => {
    api.write(campaign("joined", { trigger: { relationship: "club" }, steps: [{ wait: "1d" }, { send: "one" }] }));
    await Promise.all([api.identify("m1"), api.identify("m2")]);
    for (const path of ["chess/people/m1", "chess/people/m2", "golf/people/m2"])
      await api.put(`/v1/objects/club/${path}`, {});
    await waitFor(async () => (await api.get("/v1/campaigns/joined")).steps[0].counts.waiting === 3);
    await api.post("/v1/people/merge", { primary: { id: "m2" }, secondary: { id: "m1" } });
    await api.skipWaits("joined");
    expect((await api.ended("joined")).map(({ state }) => state)).toEqual(["done", "cancelled", "done"]);
  });

  it("exits at their event, though they were a stranger when a broadcast took them", async () => {
    const steps = [{ wait: "1d" }, { send: "one" }];
    api.write(campaign("invite", { trigger: "broadcast", exit: { event: "accepted" }, steps }));
    await api.post("/v1/campaigns/invite/broadcasts", { to: ["guest@example.com", "shy@example.com"] });
    await api.waitingAt("invite", 2);
    await api.identify("guest");
    await api.track("guest", "accepted");
    await api.skipWaits("invite");
    expect(await api.ended("invite")).toMatchObject([{ state: "stopped" }, { state: "done" }]);
  });

  it("is taken once, though they were a stranger the first time", async () => {
    api.write(campaign("hello", { trigger: "broadcast", once: true, steps: [{ send: "one" }] }));
    const broadcast = async (...to: unknown[]) => (await api.post("/v1/campaigns/hello/broadcasts", { to })).journeys;
    expect(await broadcast("Soon@example.com", { id: "later" })).toBe(2);
    await Promise.all(["soon", "later", "fresh"].map((id) => api.identify(id)));
    expect(await broadcast({ id: "soon" }, "later@example.com", { id: "fresh" })).toBe(1);
    await api.ended("hello");
  });

  it("takes it with them when erased, whether stored or only in a broadcast", async () => {
    api.write(campaign("erased", { trigger: "broadcast", steps: [{ wait: "1d" }] }));
    await api.identify("gone");
    await api.post("/v1/campaigns/erased/broadcasts", {
      to: [{ id: "gone" }, "Stranger@example.com", "stays@example.com"],
    });
    for (const person of ["gone", "stranger@example.com"]) await api.delete(`/v1/people/${person}`);
    expect(await api.journeys("erased")).toHaveLength(1);
  });
});

it("a journey's data is dropped at its end, and pruning leaves what is under way or was taken once", async () => {
  const { db } = api.dearly;
  expect(
    await db.rows("SELECT DISTINCT event::text FROM journeys WHERE state IN ('done', 'stopped', 'cancelled')"),
  ).toEqual([{ event: null }]);
  await expireFailedJourneys(db, 0);
  await pruneJourneys(db, 0);
  const left = await db.rows("SELECT campaign FROM journeys ORDER BY 1");
  expect(left.map(({ campaign: name }) => name)).toEqual([
    "again",
    "erased",
    "hello",
    "hello",
    "hello",
    "twin",
    "until",
  ]);
});
