import { describe, expect, it } from "vitest";
import { checkStorage } from "../../services/cli/doctor/storage.js";
import { cancelSend, getDelivery, getSend, retrySend, waitForSend } from "../../shared/index.js";
import { providerHealth, verifyProviders } from "../../shared/pipeline/runtime/health.js";
import { own } from "../channels/envelopes.js";
import { startTwilio, twilioError } from "../channels/servers/twilio.js";
import { needs } from "../support/needs.js";
import { hasPostfix, startPostfix } from "../support/postfix.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { counts, letter, people, person, smsProvider, usePipeline } from "./harness.js";

const install = usePipeline();
/** No probe or retry comes by itself, so whatever goes out did not wait for one. */
const NO_PROBES = { retry_base: "1h", retry_max: "1h" };

const mailFrom = (from: string, more = {}) => ({
  template: letter({ email: { from, subject: "Hi", text: "Hi", ...more } }),
});
const textFrom = (sender?: string, body = "Hi") => ({ template: letter({ email: undefined, sms: { sender, body } }) });
const phones = (count: number, first = 0) =>
  Array.from({ length: count }, (_, place) => ({ phone: `+1415555${1000 + first + place}` }));

/** The send, once each of its deliveries is final or waits for a held sender. */
const atRest = (dearly, id: string) =>
  waitFor(async () => {
    const busy =
      "SELECT FROM batches WHERE send_id = $1 AND (worker_id IS NOT NULL OR due_at < now() + interval '2 hours')";
    const send = (await dearly.db.rows(busy, [id])).length === 0 && (await getSend(dearly, id));
    return send && send.pausedProviders.length > 0 && send;
  });
const heldSenders = async (dearly) => (await providerHealth(dearly)).flatMap((provider) => provider.heldSenders);

describe.runIf(needs("postfix, run as root", hasPostfix, "senders that Postfix refuses"))("Postfix", () => {
  it.each(["REJECT", "450 4.1.8 Domain not found"])(
    "holds only the sender that it answers with %s, also after a restart",
    async (action) => {
      const postfix = await own(
        startPostfix({ smtpd_sender_restrictions: `check_sender_access inline:{ {exmaple.com = ${action}} }` }),
      );
      const { dearly, open, work, enqueue, finished } = await install({
        smtp: { url: postfix.url },
        delivery: NO_PROBES,
      });
      const outcomes: string[] = [];
      const onHandOff = ({ outcome }) => void outcomes.push(outcome);
      const typo = await enqueue(people(90), mailFrom("News@exmaple.com"));
      const code = await enqueue([person(0)]);
      const first = await work(dearly, { onHandOff });

      expect((await finished(code)).counts).toEqual(counts({ sent: 1 }));
      expect(await atRest(dearly, typo)).toMatchObject({
        state: "running",
        counts: counts({ queued: 90 }),
        pausedProviders: [
          { name: "mail", sender: "news@exmaple.com", reason: expect.stringContaining("Sender address") },
        ],
      });
      expect(outcomes.length).toBeLessThan(45);
      await first.stop();

      outcomes.length = 0;
      const [more, next] = [await enqueue(people(30), mailFrom("news@exmaple.com")), await enqueue([person(0)])];
      await work(await open(), { onHandOff });
      expect((await finished(next)).counts).toEqual(counts({ sent: 1 }));
      await atRest(dearly, more);
      expect(outcomes).toEqual(["sent"]);
    },
  );

  it("has its unknown recipients suppressed, however many, and holds a sender whose mail it will not relay", async () => {
    const postfix = await own(
      startPostfix({
        mydestination: "example.com",
        local_recipient_maps: "inline:{ p0@example.com=yes }",
        smtpd_relay_restrictions: "reject_unauth_destination",
      }),
    );
    const { dearly, work, enqueue, finished } = await install({ smtp: { url: postfix.url }, delivery: NO_PROBES });
    await work();
    expect((await finished(await enqueue([...people(60), person(0)]))).counts).toEqual(counts({ failed: 60, sent: 1 }));
    expect(await dearly.db.rows("SELECT FROM suppressions")).toHaveLength(60);

    const abroad = people(60).map((row, place) => ({ ...row, email: `reader${place}@example.org` }));
    expect(await atRest(dearly, await enqueue(abroad))).toMatchObject({
      counts: counts({ failed: 19, queued: 41 }),
      pausedProviders: [{ sender: "shop@example.com", reason: "554 5.7.1 <RECIPIENT>: Relay access denied" }],
    });
  });
});

describe("a held sender", () => {
  it("lets Twilio's other senders through, and its own texts go when a probe does", async () => {
    const twilio = await own(startTwilio());
    const { dearly, work, enqueue, finished, deliveries } = await install({
      providers: { texts: twilio.settings },
      delivery: { ...NO_PROBES, max_attempts: 1 },
    });
    const wrong = phones(30);
    for (const { phone } of wrong) twilio.fail(twilioError(400, 21606), { to: phone });
    const held = await enqueue(wrong, textFrom("+1 202 555 0199"));
    const valid = await enqueue(phones(1, 50), textFrom());
    await work();
    expect((await finished(valid)).counts).toEqual(counts({ sent: 1 }));
    expect((await atRest(dearly, held)).nextDueAt.getTime()).toBeLessThan(Date.now() + 120_000);
    await expect(waitForSend(dearly, held, { patienceMs: 0 })).rejects.toThrow(/sender \+12025550199 is held.*21606/);
    expect(await checkStorage(dearly)).toContainEqual({
      check: "sender +12025550199",
      status: "warning",
      detail: expect.stringContaining("21606"),
    });
    const { timeline } = await getDelivery(dearly, (await deliveries(held)).at(-1).id);
    expect(timeline.filter(({ event }) => event === "deferred")).toMatchObject([
      { detail: expect.stringContaining("21606") },
    ]);

    twilio.heal();
    await verifyProviders(dearly, ["texts"]);
    expect((await finished(held)).counts).toEqual(counts({ sent: 30 }));
    expect(twilio.received).toHaveLength(31);
    await waitFor(async () => (await dearly.db.rows("SELECT FROM sender_holds")).length === 0);
  });

  it("is probed by each of its sends in turn, across workers, and by none that was cancelled", async () => {
    const tried: string[] = [];
    let isRefused = true;
    const { dearly, open, work, enqueue, finished } = await install({
      ...smsProvider(({ message }) => {
        tried.push(message.body);
        return isRefused ? { outcome: "stop", scope: "sender", reply: "Not yours" } : undefined;
      }),
      delivery: NO_PROBES,
    });
    await Promise.all([work(), work(await open())]);
    const [large, small, cancelled] = [
      await enqueue(phones(300), textFrom("Shop", "large")),
      await enqueue(phones(1), textFrom("Shop", "small")),
      await enqueue(phones(5), textFrom("Shop", "cancelled")),
    ];
    for (const id of [large, small, cancelled]) await atRest(dearly, id);
    await cancelSend(dearly, cancelled);

    tried.length = 0;
    const hadTwoTurns = (body: string) => tried.filter((other) => other === body).length >= 2;
    let probes = 0;
    // A send loses its turn when it is woken for a worker that has not yet heard that a probe is due.
    while (!["large", "small"].every(hadTwoTurns) && probes++ < 12) {
      await verifyProviders(dearly, ["texts"]);
      await waitFor(() => tried.length >= probes);
      for (const id of [large, small]) await atRest(dearly, id);
    }
    expect(["large", "small"].filter(hadTwoTurns)).toEqual(["large", "small"]);
    expect(tried).toHaveLength(probes);
    expect(tried).not.toContain("cancelled");

    isRefused = false;
    await verifyProviders(dearly, ["texts"]);
    expect([(await finished(large)).counts.sent, (await finished(small)).counts.sent]).toEqual([300, 1]);
    expect(tried).toHaveLength(probes + 301);
  });

  it("gives way to the template's corrected sender on a retry", async () => {
    const files = (from: string) => ({
      "templates/note/template.yaml": `kind: transactional\nemail: { from: ${from}, subject: Hi }`,
      "templates/note/email.txt": "Hi",
    });
    const { dearly, definition, smtp, work, enqueue, finished } = await install({ delivery: NO_PROBES });
    writeFiles(definition.dir, files("shop@exmaple.com"));
    smtp.onStep = ({ from }) => (from === "shop@exmaple.com" ? "550 Not allowed" : undefined);
    await work();
    const id = await enqueue(people(3), { template: "note" });
    await atRest(dearly, id);

    writeFiles(definition.dir, files("shop@example.com"));
    expect((await retrySend(dearly, id, { latest: true })).retried).toBe(3);
    expect((await finished(id)).counts).toEqual(counts({ sent: 3 }));
  });

  it("lets its messages expire, or fail once the hold has outlasted give_up_after", async () => {
    const { smtp, work, enqueue, finished, deliveries } = await install({
      delivery: { give_up_after: "1500ms", max_attempts: 2 },
    });
    smtp.fail("mail", "553 Not yours");
    await work();
    const [lasting, brief] = [await enqueue(people(3)), await enqueue(people(3), { expiresAfterMs: 300 })];
    expect((await finished(brief)).counts).toEqual(counts({ skipped: 3 }));
    expect((await finished(lasting)).counts).toEqual(counts({ failed: 3 }));
    expect((await deliveries(lasting))[0]).toMatchObject({
      reason: "retries_exhausted",
      reply: expect.stringContaining("Not yours"),
    });
  });
});

describe("a run of one refusal", () => {
  it.each([
    ["body", "554 Message rejected: Email address is not verified"],
    ["rcpt", "550 relay not permitted"],
    ["data", "571 Verboten"],
  ] as const)("at %s, %s, holds the sender and spares the rest of the audience", async (stage, reply) => {
    const { dearly, smtp, work, enqueue, finished } = await install({ delivery: NO_PROBES });
    smtp.fail(stage, reply);
    await work();
    const id = await enqueue(people(70));
    expect(await atRest(dearly, id)).toMatchObject({
      counts: counts({ failed: 19, queued: 51 }),
      pausedProviders: [{ sender: "shop@example.com", reason: reply }],
    });
    smtp.heal();
    await verifyProviders(dearly, ["mail"]);
    expect((await finished(id)).counts).toEqual(counts({ failed: 19, sent: 51 }));
  });

  it("of one send's content does not delay another send from the same sender", async () => {
    const answer = ({ message }) => (message.body === "WIN" ? { outcome: "fail", reply: "Spam" } : undefined);
    const { dearly, work, enqueue, finished } = await install({ ...smsProvider(answer), delivery: NO_PROBES });
    await work();
    await atRest(dearly, await enqueue(phones(100), textFrom("Shop", "WIN")));
    expect((await finished(await enqueue(phones(1), textFrom("Shop", "Code 7")))).counts).toEqual(counts({ sent: 1 }));
  });

  it.each(["550 No such user here", "552 5.2.2 Over quota", "550 Unrouteable address"])(
    "that is about the recipients, as %s is, only fails them",
    async (reply) => {
      const { dearly, smtp, work, enqueue, finished } = await install({ delivery: NO_PROBES });
      smtp.fail("rcpt", reply);
      await work();
      expect((await finished(await enqueue(people(50)))).counts).toEqual(counts({ failed: 50 }));
      expect(await heldSenders(dearly)).toEqual([]);
    },
  );

  it("from a plugin only fails numbers that it calls unknown", async () => {
    const { work, enqueue, finished } = await install({
      ...smsProvider(() => ({ outcome: "fail", reply: "422 Invalid phone number" })),
      delivery: NO_PROBES,
    });
    await work();
    expect((await finished(await enqueue(phones(50), textFrom()))).counts).toEqual(counts({ failed: 50 }));
  });
});

describe("one recipient", () => {
  it("who always gets 530 uses up their attempts, and pauses nothing", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install({ delivery: { max_attempts: 5 } });
    smtp.fail("rcpt", "530 5.7.0 Authentication required", { to: "p3@example.com" });
    await work();
    await finished(await enqueue([person(0)]));
    const id = await enqueue(people(6));
    expect((await finished(id)).counts).toEqual(counts({ sent: 5, failed: 1 }));
    expect((await deliveries(id))[2]).toMatchObject({ reason: "retries_exhausted" });
    expect(await dearly.db.rows("SELECT FROM provider_states")).toEqual([]);
  });

  it.each([undefined, "sender"])(
    "who always causes a stop of scope %s fails once others get through",
    async (scope) => {
      const answer = ({ to }) => (to === "+14155551000" ? { outcome: "stop", scope, reply: "No" } : undefined);
      const { work, enqueue, finished } = await install({
        ...smsProvider(answer, { concurrency: 1 }),
        delivery: { max_attempts: 3 },
      });
      await work();
      expect((await finished(await enqueue(phones(5), textFrom()))).counts).toEqual(counts({ sent: 4, failed: 1 }));
    },
  );

  it("in cc whose address is dead is suppressed", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install();
    smtp.fail("rcpt", "550 5.1.1 Gone", { to: "left@example.com" });
    smtp.fail("rcpt", "552 5.2.2 Full", { to: "full@example.com" });
    await work();
    const id = await enqueue(people(1), mailFrom("shop@example.com", { cc: "full@example.com, left@example.com" }));
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(await dearly.db.rows("SELECT address, cause FROM suppressions")).toEqual([
      { address: "left@example.com", cause: "hard_bounce" },
    ]);
  });
});

it("sends take turns to probe a paused provider", async () => {
  const tried: string[] = [];
  const { dearly, work, enqueue, finished } = await install({
    ...smsProvider(({ message }) => {
      tried.push(message.body);
      return message.body === "bad" ? { outcome: "stop", reply: "Forbidden" } : undefined;
    }),
    delivery: NO_PROBES,
  });
  await work();
  await enqueue(phones(90), textFrom(undefined, "bad"));
  await waitFor(async () => (await dearly.db.rows("SELECT FROM provider_states WHERE paused_at IS NOT NULL")).length);
  await waitFor(async () => (await dearly.db.rows("SELECT FROM batches WHERE worker_id IS NOT NULL")).length === 0);
  const good = await enqueue(phones(1), textFrom(undefined, "good"));
  tried.length = 0;
  await dearly.db.rows("UPDATE provider_states SET probe_at = now()");
  expect((await finished(good)).counts).toEqual(counts({ sent: 1 }));
  expect(tried[0]).toBe("good");
});
