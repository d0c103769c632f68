import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { freePort } from "../support/ports.js";
import { startSmtp, type TestSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { email, go, own, providerFrom } from "./envelopes.js";

const ownServer = (options) => own(startSmtp(options));

const sendMany = (provider, count) =>
  Promise.all(Array.from({ length: count }, (_, n) => provider.send(email({}, { to: `p${n}@example.com` }), go)));

describe.each([
  ["with PIPELINING", {}],
  ["without PIPELINING", { hidePIPELINING: true }],
])("%s", (_, options) => {
  let smtp: TestSmtp;
  const connect = (settings = {}) => providerFrom({ type: "smtp", url: smtp.url, ...settings });
  beforeAll(async () => void (smtp = await startSmtp(options)));
  beforeEach(() => smtp.reset());
  afterAll(() => smtp.stop());

  test("each refusal has its outcome, and the next message goes through", async () => {
    const provider = await connect();
    const cases = [
      ["mail", "451 4.3.0 Busy", { outcome: "retry" }],
      ["mail", "550 Sender not verified", { outcome: "stop", scope: "sender" }],
      ["mail", "530 5.7.0 Authentication required", { outcome: "stop" }],
      ["mail", "552 5.3.4 Too big", { outcome: "fail", reason: "too_large" }],
      ["rcpt", "454 Throttling failure", { outcome: "retry" }],
      ["rcpt", "421 4.4.2 Closing", { outcome: "retry" }],
      ["rcpt", "503 Bad sequence", { outcome: "retry" }],
      ...["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"].map((status) => [
        "rcpt",
        `550 ${status} No such mailbox`,
        { outcome: "suppress", cause: "hard_bounce" },
      ]),
      ["rcpt", "550 Not here", { outcome: "fail", reason: "rejected" }],
      ["rcpt", "552 5.2.2 Mailbox full", { outcome: "fail", reason: "rejected" }],
      ["rcpt", "554 5.7.1 Relay denied", { outcome: "fail", reason: "rejected" }],
      ["rcpt", "553 5.1.8 Sender domain not found", { outcome: "stop", scope: "sender" }],
      ["rcpt", "550 5.1.1 Sender address rejected", { outcome: "stop", scope: "sender" }],
      ["data", "451 Later", { outcome: "retry" }],
      ["data", "550 5.4.5 Daily quota exceeded", { outcome: "stop" }],
      ["body", "451 4.3.0 Later", { outcome: "retry" }],
      ["body", "421 Shutting down", { outcome: "retry" }],
      ["body", "552 Too much mail data", { outcome: "fail", reason: "too_large" }],
      ["body", "550 5.1.1 No such user", { outcome: "suppress" }],
      ["body", "554 5.7.1 Spam", { outcome: "fail", reason: "rejected" }],
    ];
    for (const [stage, reply, expected] of cases) {
      smtp.fail(stage, reply, { times: 1 });
      expect(await provider.send(email(), go), `${stage} ${reply}`).toMatchObject({ ...expected, reply });
      expect(await provider.send(email(), go)).toMatchObject({ outcome: "sent" });
    }
    expect(smtp.received).toHaveLength(cases.length);
  });

  test("a connection that drops or stalls is uncertain only after the body", async () => {
    const outcomes = { greeting: "stop", mail: "retry", rcpt: "retry", data: "retry", body: "uncertain" };
    async function check(stage, fault) {
      const server = await ownServer(options);
      server.fail(stage, fault);
      let began = false;
      const provider = await connect({ url: server.url, timeout: fault === "stall" ? "2s" : "1m" });
      const { outcome } = await provider.send(email(), async () => (began = true));
      const expected = [outcomes[stage], stage === "body", 1];
      expect([outcome, began, server.connections], `${fault} at ${stage}`).toEqual(expected);
    }
    await Promise.all(Object.keys(outcomes).flatMap((stage) => [check(stage, "drop"), check(stage, "stall")]));
  });

  test("a message that was accepted before the connection dropped is not sent again", async () => {
    const provider = await connect();
    await provider.send(email(), go);
    smtp.fail("body", "accept-then-drop");
    expect(await provider.send(email(), go)).toMatchObject({ outcome: "uncertain" });
    expect(smtp.received).toHaveLength(2);
  });

  test("a connection that ends while the hand-off is recorded is a clean retry", async () => {
    const result = await (
      await connect()
    ).send(email(), async () => {
      smtp.dropConnections();
      await waitFor(() => smtp.openConnections() === 0);
      // A whole exchange on another connection gives the first one's end time to arrive.
      await (await connect()).verify();
      return true;
    });
    expect(result).toMatchObject({ outcome: "retry" });
  });

  test.each(["drop", "421 Too many messages"])("a used connection that answers with %s is replaced", async (fault) => {
    const provider = await connect();
    await provider.send(email(), go);
    smtp.fail("mail", fault, { times: 1 });
    expect(await provider.send(email(), go)).toMatchObject({ outcome: "sent" });
    expect([smtp.connections, smtp.received.length]).toEqual([2, 2]);
  });

  test("copies go out once, bcc stays out of the headers, and a refused copy is reported", async () => {
    smtp.fail("rcpt", "550 5.1.1 Gone", { to: "gone@example.com" });
    const cc = [{ address: "cc@example.com" }, { address: "gone@example.com" }];
    const bcc = [{ address: "hidden@example.com" }, { address: "cc@example.com" }];
    const result = await (await connect({ return_path: "bounces@example.com" })).send(email({ cc, bcc }), go);
    expect(result).toMatchObject({ outcome: "sent", reply: expect.stringContaining("no copy to gone@example.com") });
    expect(result.deadCopies).toEqual([{ address: "gone@example.com", reply: "550 5.1.1 Gone" }]);
    expect(smtp.received).toMatchObject([
      { from: "bounces@example.com", to: ["ada@example.com", "cc@example.com", "hidden@example.com"] },
    ]);
    expect(smtp.received[0].raw.toString()).not.toContain("hidden");
  });

  test("no copy goes out when the recipient is refused", async () => {
    smtp.fail("rcpt", "defer", { to: "ada@example.com", times: 1 });
    const provider = await connect();
    const copied = email({ cc: [{ address: "cc@example.com" }] });
    expect(await provider.send(copied, go)).toMatchObject({ outcome: "retry" });
    expect(await provider.send(copied, go)).toMatchObject({ outcome: "sent" });
    expect(smtp.received).toHaveLength(1);
  });
});

describe("the pool", () => {
  test("opens connections on demand, up to its limit, and closes them", async () => {
    const smtp = await ownServer({});
    const provider = await providerFrom({ type: "smtp", url: smtp.url, concurrency: 4 });
    expect(smtp.connections).toBe(0);
    for (let count = 0; count < 3; count++) await provider.send(email(), go);
    expect(smtp.connections).toBe(1);

    let held = 0;
    smtp.onStep = async ({ stage }) => {
      if (stage === "body" && ++held) await waitFor(() => held >= 4);
    };
    await sendMany(provider, 30);
    expect([smtp.connections, smtp.received.length]).toEqual([4, 33]);
    await provider.close();
    await waitFor(() => smtp.openConnections() === 0);
  });

  test("shrinks when the server refuses extra connections", async () => {
    const smtp = await ownServer({});
    smtp.onStep = async ({ stage }) => {
      if (stage === "greeting" && smtp.connections > 2) return "421 Too many connections";
      if (stage === "body") await waitFor(() => smtp.connections > 2);
    };
    const results = await sendMany(await providerFrom({ type: "smtp", url: smtp.url }), 60);
    expect(new Set(results.map(({ outcome }) => outcome))).toEqual(new Set(["sent"]));
    expect(smtp.connections).toBeLessThan(40);
  });

  test("tries a wrong password once for all that wait, and never repeats it", async () => {
    const smtp = await ownServer({ login: { user: "shop", password: "right" } });
    const provider = await providerFrom({ type: "smtp", url: smtp.url, user: "shop", password: "s3cret" });
    for (const result of await sendMany(provider, 20)) {
      expect(result).toMatchObject({ outcome: "stop", reply: expect.stringMatching(/535 5.7.8.*Check the user/) });
      expect(result.reply).not.toContain("s3cret");
    }
    expect(smtp.logins).toBe(1);
  });

  test("stops when nothing listens", async () => {
    const provider = await providerFrom({ type: "smtp", host: "127.0.0.1", port: await freePort() });
    expect(await provider.send(email(), go)).toMatchObject({
      outcome: "stop",
      reply: expect.stringMatching(/REFUSED/),
    });
  });
});

describe("what the server offers", () => {
  test("a non-ASCII mailbox needs SMTPUTF8, and a non-ASCII domain does not", async () => {
    const [modern, old] = [await ownServer({}), await ownServer({ hideSMTPUTF8: true })];
    const send = async (smtp, to) => (await providerFrom({ type: "smtp", url: smtp.url })).send(email({}, { to }), go);
    expect(await send(modern, "zoë@example.com")).toMatchObject({ outcome: "sent" });
    expect(modern.received[0].to).toEqual(["zoë@example.com"]);
    expect(await send(old, "zoë@example.com")).toMatchObject({ outcome: "fail", reason: "invalid_address" });
    expect(await send(old, "zoe@bücher.example")).toMatchObject({ outcome: "sent" });
    expect(old.received[0].raw.toString()).toContain("To: zoe@xn--bcher-kva.example");
  });

  test("a message over its SIZE fails before it is sent", async () => {
    const smtp = await ownServer({ size: 2000 });
    const provider = await providerFrom({ type: "smtp", url: smtp.url });
    const result = await provider.send(email({ html: "x".repeat(3000) }), () => expect.unreachable());
    expect(result).toMatchObject({ outcome: "fail", reason: "too_large" });
  });

  test("SES's id is kept only when its notifications are set up", async () => {
    const smtp = await ownServer({ acceptWith: () => "Ok 0100-abc-000000" });
    const ses = { topic_arns: ["arn:aws:sns:eu-west-1:123456789012:mail"] };
    const send = async (settings) =>
      (await providerFrom({ type: "smtp", url: smtp.url, ...settings })).send(email(), go);
    expect((await send({ ses })).providerMessageId).toBe("0100-abc-000000");
    expect((await send({})).providerMessageId).toBeUndefined();
  });
});
