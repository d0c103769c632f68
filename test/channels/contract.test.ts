import { describe, expect, test } from "vitest";
import { BUILT_IN_TYPES } from "../../shared/channels/settings.js";
import { DearlyError } from "../../shared/core/errors.js";
import { go, own, providerFrom } from "./envelopes.js";
import { LOCAL, REMOTE } from "./subjects.js";

const AWKWARD = `Kit's 32" screen & <b>tea</b> 100% + a\\b = 日本 👩‍👩‍👧\n.\nend`;

async function setUp(subject, changes = () => ({})) {
  const server = await own(subject.start());
  const settings = { ...server.settings, ...changes(server) };
  const provider = await providerFrom(settings, server.deps);
  const send = (text = "Hello", begin = go) => provider.send(subject.message(server, text), begin);
  const texts = () => Promise.all(server.received.map(server.textOf ?? ((message) => message.text)));
  return { server, settings, provider, send, texts };
}

test("every type of provider is in this suite", () => {
  expect(BUILT_IN_TYPES.filter((type) => !(type in REMOTE || type in LOCAL))).toEqual(["outbox"]);
});

describe.each(Object.entries({ ...REMOTE, ...LOCAL }))("%s, like every provider,", (_, subject) => {
  test("delivers the text as it is, and only after the hand-off is recorded", async () => {
    const { server, send, texts } = await setUp(subject);
    const receivedAtBegin = [];
    const result = await send(AWKWARD, async () => receivedAtBegin.push(server.received.length) > 0);
    expect(result).toMatchObject({ outcome: "sent" });
    expect(receivedAtBegin).toEqual([0]);
    expect(await texts()).toEqual([AWKWARD]);
  });

  test("sends nothing when the hand-off is withdrawn, and carries on", async () => {
    const { send, texts } = await setUp(subject);
    expect(await send("Withdrawn", async () => false)).toEqual({ outcome: "withdrawn" });
    expect(await send("Next")).toMatchObject({ outcome: "sent" });
    expect(await texts()).toEqual(["Next"]);
  });

  test("sends each of many messages once", async () => {
    const { send, texts } = await setUp(subject, () => ({ concurrency: 4 }));
    const many = Array.from({ length: 12 }, (_, n) => `Message ${n + 10}`);
    const results = await Promise.all(many.map((text) => send(text)));
    expect(results.map(({ outcome }) => outcome)).toEqual(many.map(() => "sent"));
    expect((await texts()).sort()).toEqual(many);
  });
});

describe.each(Object.entries(REMOTE))("%s, like every remote provider,", (_, subject) => {
  test("gives each documented answer its outcome, with a reply on one line", async () => {
    const { server, send } = await setUp(subject);
    for (const [answer, expected] of subject.answers) {
      server.fail(answer);
      const result = await send();
      expect(result, JSON.stringify(answer)).toMatchObject({ ...expected, reply: expect.stringMatching(/^\d{3}.*$/) });
    }
    expect(await send()).toMatchObject({ outcome: "sent" });
    expect(server.received).toHaveLength(1);
  });

  test("is sure that nothing was sent when the service is down", async () => {
    const { server, send } = await setUp(subject);
    await server.stop();
    expect(await send()).toMatchObject({ outcome: subject.onOutage ?? "stop" });
  });

  test("reports a wrong login without repeating a secret", async () => {
    const { server, settings, send } = await setUp(subject, subject.wrongLogin);
    const result = await send();
    expect(result).toMatchObject({ outcome: subject.onWrongLogin ?? "stop" });
    const secrets = Object.entries(settings).filter(([key]) => /password|token|credentials|_key$|secret/.test(key));
    expect(secrets).not.toEqual([]);
    for (const [, secret] of secrets) expect(result.reply).not.toContain(secret);
    expect(server.received).toEqual([]);
  });

  if (subject.busy) {
    test("stops once more than 50 messages in a row find the service busy, until one gets through", async () => {
      const { server, send } = await setUp(subject);
      const whileBusy = async () => (server.fail(subject.busy), (await send()).outcome);
      for (let count = 0; count < 50; count++) expect(await whileBusy()).toBe("retry");
      expect([await whileBusy(), await whileBusy()]).toEqual(["stop", "stop"]);
      expect(await send()).toMatchObject({ outcome: "sent" });
      expect(await whileBusy()).toBe("retry");
    });
  }

  if (subject.limitsSize) {
    test("fails an oversize message as too_large", async () => {
      const { send } = await setUp(subject);
      expect(await send("é".repeat(5000))).toMatchObject({ outcome: "fail", reason: "too_large" });
    });
  }

  if (subject.verifies) {
    test("checks its credentials without sending", async () => {
      const [right, wrong] = [await setUp(subject), await setUp(subject, subject.wrongLogin)];
      await right.provider.verify();
      expect(right.server.received).toEqual([]);
      await expect(wrong.provider.verify()).rejects.toThrow(DearlyError);
      await expect(wrong.provider.verify()).rejects.toThrow("Check ");
    });
  }
});

// All at once, so that they wait out their timeouts together.
test.each([
  ["drop", "1m"],
  ["stall", "2s"],
])("after a %s, a provider with no idempotency key is uncertain, and does not try again", async (fault, timeout) => {
  const checks = Object.entries(REMOTE)
    .filter(([, { repeats }]) => !repeats)
    .map(async ([name, subject]) => {
      const { server, send, texts } = await setUp(subject, () => ({ timeout }));
      server.fail(fault);
      expect(await send("Lost"), name).toMatchObject({ outcome: "uncertain" });
      expect(await send("Next"), name).toMatchObject({ outcome: "sent" });
      expect(await texts(), name).toEqual(["Next"]);
    });
  await Promise.all(checks);
});
