import type { ServerResponse } from "node:http";
import { describe, expect, it } from "vitest";
import { freePort } from "../support/ports.js";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";
import { useEndpoint, useJourneys } from "./harness.js";

const { api, start, retry } = useJourneys();
const endpoint = useEndpoint();

describe("a webhook that goes wrong", () => {
  const status = (code: number) => (response: ServerResponse) => response.writeHead(code).end();
  const hangUp = (response: ServerResponse) => response.destroy();

  it.each([
    ["a", "POST", "answers 503", status(503), 2, "rejected"],
    ["b", "POST", "answers 500", status(500), 1, "rejected"],
    ["c", "GET", "answers 500", status(500), 2, "rejected"],
    ["d", "GET", "answers 404", status(404), 1, "rejected"],
    ["e", "GET", "hangs up", hangUp, 2, "no_answer"],
    ["f", "POST", "hangs up", hangUp, 1, "uncertain"],
    ["g", "GET", "lacks a key", status(200), 1, "missing_data"],
    ["h", "POST", "lacks a key", status(200), 1, "uncertain"],
  ])("%s: a %s that %s", async (name, method, _, answer, calls, code) => {
    endpoint.serve(answer);
    await start(name, [{ webhook: { url: endpoint.url, method, set: { x: "{{ response.x }}" } } }, { send: "one" }]);
    const [{ state, step, problems }] = await api.ended(name);
    expect([state, step, problems[0].code]).toEqual(["failed", 1, code]);
    expect(endpoint.received).toHaveLength(calls);
    expect(new Set(endpoint.received.map(({ headers }) => headers["idempotency-key"])).size).toBe(1);
  });

  it("is called again, when it may have arrived, only if that is asked for", async () => {
    endpoint.serve((response) => response.end('{"x": 1}'));
    expect(await retry("f")).toEqual({ journeys: 0 });
    expect(await retry("f", { uncertain: true })).toEqual({ journeys: 1 });
    await api.ended("f");
    expect(await api.inbox("f")).toEqual(["One"]);
  });

  it("says so when nothing listens", async () => {
    await start("closed", [{ webhook: { url: `http://127.0.0.1:${await freePort()}`, method: "POST" } }]);
    expect(await api.ended("closed")).toMatchObject([{ state: "failed", problems: [{ code: "unreachable" }] }]);
  });

  it("is not called for a journey that exits while it waits for its turn", async () => {
    endpoint.serve((response) => response.end());
    await start("turn", [{ wait: "1d" }, { webhook: { url: endpoint.url } }], {}, { exit: { event: "left" } });
    await api.waitingAt("turn", 2);
    await api.dearly.db.rows(
      "UPDATE journeys SET state = 'calling', at_step = 2, memory = NULL WHERE campaign = 'turn'",
    );
    await api.track("turn", "left");
    await api.skipWaits("turn");
    expect(await api.ended("turn")).toMatchObject([{ state: "stopped", step: 2 }]);
    expect(endpoint.received).toEqual([]);
  });

  it("takes twenty places in a worker, and leaves other campaigns theirs", async () => {
    const held: ServerResponse[] = [];
    endpoint.serve((response) => held.push(response));
    const steps = [{ webhook: { url: endpoint.url, method: "POST" } }];
    await start("stalled", steps);
    for (let more = 0; more < 24; more++) await api.track("stalled", "stalled");
    await waitFor(async () => held.length === 20 && (await api.journeys("stalled")).length === 25);

    endpoint.serve((response) => response.end());
    await start("unstalled", steps);
    expect(await api.ended("unstalled")).toMatchObject([{ state: "done" }]);
    expect(endpoint.received).toHaveLength(1);

    for (const response of held) response.end();
    expect((await api.ended("stalled")).map(({ state }) => state)).toEqual(Array(25).fill("done"));
  });

  it("holds up no other journey, and does not revive one that was cancelled meanwhile", async () => {
    const held = new Promise<ServerResponse>((resolve) => endpoint.serve(resolve));
    await start("slow", [{ webhook: { url: endpoint.url } }, { send: "one" }]);
    const response = await held;
    endpoint.serve((other) => other.end());
    const quick = [{ webhook: { url: endpoint.url } }, { send: "two" }];
    await start("quick", quick);
    await api.ended("quick");

    expect(await api.post("/v1/campaigns/slow/cancel")).toEqual({ journeys: 1 });
    response.end();
    await start("quick", quick);
    await api.ended("quick");
    expect(await api.journeys("slow")).toMatchObject([{ state: "cancelled" }]);
    expect([await api.inbox("slow"), await api.inbox("quick")]).toEqual([[], ["Two", "Two"]]);
  });
});

describe("a journey that fails", () => {
  it("names the missing key and its line, and carries on from that step when retried", async () => {
    await start("gap", [{ send: "one" }, { set: { hello: "Hi {{ customer.nick }}" } }, { send: "two" }]);
    const problem = { code: "missing_data", path: "customer.nick", file: "campaigns/gap.yaml", line: 6, column: 20 };
    expect(await api.ended("gap")).toMatchObject([{ state: "failed", step: 2, problems: [problem] }]);
    await api.identify("gap", { nick: "G" });
    await retry("gap");
    await api.ended("gap");
    expect(await api.inbox("gap")).toEqual(["One", "Two"]);
  });

  it("on data that nests too deep fails alone", async () => {
    const steps = [{ set: { deep: "{{ event.json | from_json }}" } }, { send: "one" }];
    await start("deep", steps, { json: `${"[".repeat(40)}${"]".repeat(40)}` });
    await api.track("deep", "deep", { json: "[1]" });
    expect(await api.ended("deep")).toMatchObject([{ state: "failed" }, { state: "done" }]);
  });

  it("on an event that it cannot emit fails alone", async () => {
    const steps = [{ emit: { event: "parsed", data: { deep: "{{ trigger.json | from_json }}" } } }];
    api.write(campaign("parse", { trigger: "broadcast", steps }));
    const to = [`${"[".repeat(40)}${"]".repeat(40)}`, "[1]"].map((json, n) => ({ id: `e${n}`, trigger: { json } }));
    await api.post("/v1/campaigns/parse/broadcasts", { to });
    expect(await api.ended("parse")).toMatchObject([
      { state: "failed", problems: [{ code: "bad_value" }] },
      { state: "done" },
    ]);
  });

  it("since the database refuses its progress holds up no other, and can be retried", async () => {
    const { db } = api.dearly;
    await db.rows("ALTER TABLE journeys ADD CONSTRAINT picky CHECK (attributes ->> 'who' <> 'r2')");
    const steps = [{ set: { who: "{{ customer.id }}" } }, { send: "one" }, { wait: "1ms" }];
    api.write(campaign("refused", { trigger: "broadcast", steps }));
    const ids = ["r1", "r2", "r3"];
    await api.post("/v1/campaigns/refused/broadcasts", { to: ids.map((id) => ({ id, email: `${id}@example.com` })) });
    const journeys = await api.ended("refused").finally(() => db.rows("ALTER TABLE journeys DROP CONSTRAINT picky"));
    expect(journeys).toMatchObject([
      { state: "done" },
      { state: "failed", problems: [{ code: "internal_error" }] },
      { state: "done" },
    ]);
    await retry("refused");
    await api.ended("refused");
    expect(await Promise.all(ids.map(api.inbox))).toEqual([["One"], ["One"], ["One"]]);
  });

  it("for want of a template sends it once it is there", async () => {
    await start("late", [{ send: "one" }, { send: "unwritten" }]);
    expect(await api.ended("late")).toMatchObject([{ state: "failed", problems: [{ code: "not_found", line: 5 }] }]);
    api.write(template("unwritten", "At last"));
    await retry("late");
    await api.ended("late");
    expect(await api.inbox("late")).toEqual(["One", "At last"]);
  });

  it("at the campaign's own condition is kept, and meets that condition again", async () => {
    await api.identify("cond", { seats: "many" });
    await start("cond", [{ send: "one" }], {}, { if: "customer.seats > 3", once: true });
    expect(await api.ended("cond")).toMatchObject([{ state: "failed", step: 0, problems: [{ code: "bad_value" }] }]);
    await api.identify("cond", { seats: 2 });
    await retry("cond");
    expect(await api.ended("cond")).toMatchObject([{ state: "stopped" }]);
    await api.identify("cond", { seats: 4 });
    await api.track("cond", "cond");
    expect(await api.ended("cond")).toMatchObject([{ state: "stopped" }, { state: "done" }]);
  });
});
