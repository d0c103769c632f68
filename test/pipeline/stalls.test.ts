import { describe, expect, it, onTestFinished, vi } from "vitest";
import { pluginProvider } from "../../shared/channels/plugin.js";
import { defineProject, getSend, retrySend } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { fetchRoots } from "../../shared/pipeline/render/context.js";
import { sharedSender } from "../../shared/pipeline/sends/group-commit.js";
import { freeBatchesOf } from "../../shared/pipeline/worker/sweep.js";
import { waitFor } from "../support/wait.js";
import { counts, latch, letter, listOf, people, smsProvider, usePipeline } from "./harness.js";

const install = usePipeline();
const text = letter({ email: undefined, sms: { body: "Hi" } });
const PHONE = [{ phone: "+14155550100" }];
const never = () => new Promise(() => {});

function useFakeTimers() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
}

describe("a plugin", () => {
  it("whose provider never answers leaves the delivery uncertain", async () => {
    const provider = await pluginProvider({ channels: ["sms"], create: () => ({ send: never }) }, { type: "mute" });
    useFakeTimers();
    const sending = provider.send({}, async () => true);
    await vi.runAllTimersAsync();
    expect(await sending).toEqual({ outcome: "uncertain", reply: expect.stringContaining("no answer in 120 s") });
  });

  it("whose context root never answers is given up on", async () => {
    useFakeTimers();
    const fetching = fetchRoots(defineProject({ plugins: [{ roots: { weather: never } }] }), {}, undefined);
    vi.runAllTimers();
    await expect(fetching).rejects.toThrow("The context root weather gave no answer in 30 s");
  });

  it("that asks for an endless wait gets a day", async () => {
    const { work, enqueue, deliveries } = await install(
      smsProvider(() => ({ outcome: "retry", reply: "429", retryAfterMs: 1e300 })),
    );
    await work();
    const id = await enqueue(PHONE, { template: text });
    const { dueAt } = await waitFor(async () => (await deliveries(id)).find(({ reply }) => reply === "429"));
    expect(Math.round((dueAt.getTime() - Date.now()) / 3_600_000)).toBe(24);
  });
});

describe("an outcome that the database refuses", () => {
  it("is written once the database takes it, and the message is not sent again", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install();
    await dearly.db.rows("CREATE SEQUENCE tries");
    await dearly.db.rows("ALTER TABLE deliveries ADD CHECK (status <> 'sent' OR nextval('tries') > 2)");
    await work();
    expect((await finished(await enqueue(people(1)))).counts).toEqual(counts({ sent: 1 }));
    expect(smtp.received).toHaveLength(1);
  });
});

describe("a push", () => {
  const template = letter({ email: undefined, push: { title: "Hi", body: "There" } });

  /** Each list is one person's tokens, newest first. Those that begin with "a" are Android's, whose provider stalls. */
  async function withStalledAndroid(tokens: string[][], delivery = {}) {
    const hold = latch();
    const reached: string[] = [];
    const provider = (platform: string, answer) => ({
      channels: ["push"],
      platforms: [platform],
      create: () => ({ send: ({ to }) => (reached.push(to), answer()) }),
    });
    const pipeline = await install({
      plugins: [{ providers: { droid: provider("android", () => hold.opened), apple: provider("ios", () => {}) } }],
      providers: { droid: { type: "droid", concurrency: 2 }, apple: { type: "apple" } },
      delivery,
    });
    const rows = people(tokens.length);
    await importPeople(pipeline.dearly, listOf(rows));
    const register = (email: string, token: string, age = 0) =>
      pipeline.dearly.db.rows(
        `INSERT INTO devices (token, person_id, platform, registered_at)
         SELECT $2, id, $3, now() - $4 * interval '1 day' FROM people WHERE email = $1`,
        [email, token, token.startsWith("a") ? "android" : "ios", age],
      );
    for (const [place, { email }] of rows.entries())
      for (const [age, token] of tokens[place].entries()) await register(email, token, age);
    return { ...pipeline, rows, hold, reached, register };
  }

  it("waits for no provider that it does not need, in a bulk send or a single one", async () => {
    const tokens = [["a1"], ["a2"], ["a3"], ["a4", "i4"], ["a5", "i5"], ["i6"], ["i7"]];
    const { dearly, rows, hold, reached, work, enqueue, finished, deliveries } = await withStalledAndroid(tokens);
    const bulk = await enqueue(rows.slice(0, 6), { template });
    await work();
    await waitFor(async () => (await getSend(dearly, bulk)).counts.sent === 1);
    const single = await sharedSender(dearly)({ template, audience: listOf(rows.slice(6)) });
    expect((await finished(single.send.id)).counts).toEqual(counts({ sent: 1 }));
    expect(reached.filter((token) => token.startsWith("i"))).toEqual(["i6", "i7"]);

    hold.open();
    expect((await finished(bulk)).counts).toEqual(counts({ sent: 6 }));
    const byLine = (await deliveries(bulk)).sort((a, b) => a.line - b.line);
    expect(byLine.map(({ provider }) => provider)).toEqual(["droid", "droid", "droid", "push", "push", "apple"]);
  });

  it("reaches a device of another kind that was registered while it waited", async () => {
    const { rows, hold, reached, register, work, enqueue, finished } = await withStalledAndroid([["i1"]]);
    const id = await enqueue(rows, { template });
    await register(rows[0].email, "a1");
    hold.open();
    await work();
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(reached.sort()).toEqual(["a1", "i1"]);
  });

  it("whose worker is lost at the second device is not repeated on the first", async () => {
    const { dearly, rows, hold, reached, work, enqueue, finished } = await withStalledAndroid([["i1", "a1"]]);
    const id = await enqueue(rows, { template });
    await work();
    await waitFor(() => reached.includes("a1"));
    const [{ worker_id: lost }] = await dearly.db.rows("SELECT worker_id FROM batches");
    await freeBatchesOf(dearly, lost);
    expect((await getSend(dearly, id)).counts).toEqual(counts({ uncertain: 1 }));

    await retrySend(dearly, id, { uncertain: true });
    await waitFor(() => reached.length >= 3);
    hold.open();
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(reached).toEqual(["i1", "a1", "a1"]);
  });

  it("keeps no place in the window while it waits for a probe that needs one", async () => {
    const stalled = await withStalledAndroid([["a1", "i1"], ["i2"]], { in_flight: 1 });
    const { dearly, rows, hold, reached, work, enqueue, finished } = stalled;
    const { db } = dearly;
    await db.rows("INSERT INTO provider_states VALUES ('apple', now(), 'Down', now(), now())");
    await work();
    const first = await enqueue([rows[0]], { template });
    await waitFor(async () => (await getSend(dearly, first)).counts.sending === 1);
    const second = await enqueue([rows[1]], { template });
    await waitFor(async () => (await db.rows("SELECT FROM provider_states WHERE failed_probes = 1")).length);
    hold.open();

    for (const id of [first, second]) expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(reached.sort()).toEqual(["a1", "i1", "i2"]);
  });
});
