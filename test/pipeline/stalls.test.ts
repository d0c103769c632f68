import { describe, expect, it, onTestFinished, vi } from "vitest";
import { pluginProvider } from "../../shared/channels/plugin.js";
import { defineProject, getSend } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/people/import.js";
import { fetchRoots } from "../../shared/pipeline/recipients/context.js";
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

describe("a push to several devices", () => {
  it("keeps no place in the window while it waits for a probe that needs one", async () => {
    const hold = latch();
    const reached: string[] = [];
    const provider = (platform: string, answer) => ({
      channels: ["push"],
      platforms: [platform],
      create: () => ({ send: ({ to }) => (reached.push(to), answer()) }),
    });
    const { dearly, work, enqueue, finished } = await install({
      plugins: [{ providers: { droid: provider("android", () => hold.opened), apple: provider("ios", () => {}) } }],
      providers: { droid: { type: "droid" }, apple: { type: "apple" } },
      delivery: { in_flight: 2 },
    });
    const { db } = dearly;
    const [both, one] = people(2);
    await importPeople(dearly, listOf([both, one]));
    await db.rows(
      `INSERT INTO devices (token, person_id, platform, registered_at)
       SELECT token, id, platform, now() - age * interval '1 day' FROM people JOIN (
         VALUES ('a1', $1, 'android', 1), ('i1', $1, 'ios', 2), ('i2', $2, 'ios', 1)) d (token, email, platform, age) USING (email)`,
      [both.email, one.email],
    );
    await db.rows("INSERT INTO provider_states VALUES ('apple', now(), 'Down', now(), now())");
    const template = letter({ email: undefined, push: { title: "Hi", body: "There" } });
    await work();
    const first = await enqueue([both], { template });
    await waitFor(async () => (await getSend(dearly, first)).counts.sending === 1);
    const second = await enqueue([one], { template });
    await waitFor(async () => (await db.rows("SELECT FROM provider_states WHERE failed_probes = 1")).length);
    hold.open();

    for (const id of [first, second]) expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(reached.sort()).toEqual(["a1", "i1", "i2"]);
  });
});
