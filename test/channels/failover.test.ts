import { join } from "node:path";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { defineProject, listDeliveries, openDearly, send, waitForSend } from "../../shared/index.js";
import { verifyProviders, verifyRoutes } from "../../shared/pipeline/runtime/health.js";
import { restoreBackup } from "../../shared/store/backup/restore.js";
import { writeBackup } from "../../shared/store/backup/write.js";
import { RECEIPT, shared, useShop } from "../consent/harness.js";
import { waitFor } from "../support/wait.js";
import { resendError, sendgridError, startResend, startSendGrid } from "./servers/email-apis.js";
import { expoError, expoToken, startExpo } from "./servers/expo.js";

const starts = [startSendGrid, startResend, startExpo, startExpo];
const [sendgrid, resend, expo, spareExpo] = await Promise.all(starts.map((start) => shared(start())));

const { api, smtp, requestOf, deliver } = await useShop({
  providers: {
    first: { ...sendgrid.settings, fallback: "mail" },
    keyed: { ...resend.settings, fallback: "first" },
    expo: { ...expo.settings, fallback: "spare" },
    spare: spareExpo.settings,
  },
  delivery: { retry_base: "20ms", retry_max: "100ms", max_attempts: 1000 },
});

const via = (provider, more = {}) => ({ ...RECEIPT, email: { ...RECEIPT.email, provider }, ...more });
const summary = (deliveries) => deliveries.map(({ status, provider }) => `${status} by ${provider}`);
const arrivals = (address) => [resend, sendgrid, smtp].map((server) => server.receivedBy(address).length);
const isPaused = async (name) =>
  (await api.get("/v1/providers")).items.find((one) => one.name === name).state === "paused";
const always = { times: Infinity };
const NO_CREDIT = sendgridError(401, "Maximum credits exceeded");

/** Starts a send to one person, and gives ways to watch its delivery. */
async function start(fields, row) {
  const { id } = (await send(api.dearly, requestOf(fields, row))).send;
  const read = async () => (await listDeliveries(api.dearly, { send: id })).items;
  return { id, read, finished: async () => (await waitForSend(api.dearly, id), summary(await read())) };
}

async function restore() {
  for (const server of [sendgrid, resend, smtp]) server.heal();
  resend.loseAnswers(0);
  await verifyProviders(api.dearly, ["first", "keyed", "mail"]);
  // The worker hears of that at its next sweep.
  for (const name of ["first", "keyed", "mail"]) {
    await waitFor(async () => (await deliver(via(name), "ready@example.com"))[0].provider === name);
  }
}

describe("a fallback", () => {
  beforeEach(restore);

  test("takes the deliveries of a paused provider, until that works again", async () => {
    sendgrid.fail(NO_CREDIT, always);
    const addresses = Array.from({ length: 60 }, (_, n) => `many-${n}@example.com`);
    expect(new Set(summary(await deliver(via("first"), addresses)))).toEqual(new Set(["sent by mail"]));
    expect(new Set(addresses.map((address) => arrivals(address).join()))).toEqual(new Set(["0,0,1"]));
    expect(await isPaused("first")).toBe(true);

    sendgrid.heal();
    await waitFor(async () => (await deliver(via("first"), "back@example.com"))[0].provider === "first");
    expect(await isPaused("first")).toBe(false);
  });

  test("has its own fallback, and a delivery waits for whichever is back first", async () => {
    resend.fail(resendError(429, "daily_quota_exceeded"), always);
    sendgrid.fail(NO_CREDIT, always);
    expect(summary(await deliver(via("keyed"), "ann@example.com"))).toEqual(["sent by mail"]);

    smtp.fail("mail", "530 5.7.0 Log in first");
    const waiting = await start(via("keyed"), "bo@example.com");
    await waitFor(() => isPaused("mail"));
    expect((await api.get(`/v1/sends/${waiting.id}`)).paused_providers).toMatchObject([{ name: "keyed" }]);
    resend.heal();
    expect([await waiting.finished(), arrivals("bo@example.com")]).toEqual([["sent by keyed"], [1, 0, 0]]);
  });

  test("that refuses the sender does not keep a delivery from the first provider", async () => {
    sendgrid.fail(NO_CREDIT, always);
    smtp.fail("mail", "550 5.1.8 Sender address rejected");
    const template = via("first");
    const waiting = await start(
      { ...template, email: { ...template.email, from: "new@example.com" } },
      "cy@example.com",
    );
    await waitFor(async () => (await api.dearly.db.rows("SELECT FROM held_deliveries")).length > 0);
    sendgrid.heal();
    expect(await waiting.finished()).toEqual(["sent by first"]);
  });

  test("never gets what may have left, nor what was refused for its recipient", async () => {
    sendgrid.fail("drop");
    expect(summary(await deliver(via("first"), "di@example.com"))).toEqual(["uncertain by first"]);
    sendgrid.fail(sendgridError(400, "Not a valid address", "personalizations.0.to.0.email"));
    expect(summary(await deliver(via("first"), "ed@example.com"))).toEqual(["failed by first"]);

    // Not even where the template asks for doubtful messages to be sent again.
    const tries = () => sendgrid.refused.filter(({ to }) => to === "fay@example.com").length;
    sendgrid.fail("drop");
    sendgrid.fail(NO_CREDIT, always);
    const waiting = await start(via("first", { on_uncertain: "resend" }), "fay@example.com");
    await waitFor(() => tries() >= 3);
    expect((await api.get(`/v1/sends/${waiting.id}`)).paused_providers).toEqual([]);
    sendgrid.heal();
    expect(await waiting.finished()).toEqual(["sent by first"]);
    expect(["di", "ed", "fay"].flatMap((name) => smtp.receivedBy(`${name}@example.com`))).toEqual([]);
  });

  test("takes pushes too, and a backup keeps its name and the receipts that it owes", async () => {
    await api.post("/v1/people", { id: "gil", devices: [{ platform: "ios", token: expoToken("gil") }] });
    expo.fail(expoError(401, "UNAUTHORIZED"), always);
    expect(summary(await deliver({ push: { body: "Hi" } }, { id: "gil" }))).toEqual(["sent by spare"]);
    expect(spareExpo.received).toHaveLength(1);

    const path = join(api.dir, "backup.gz");
    const copy = await openDearly({ ...api.dearly.project, databaseUrl: await api.postgres.createDatabase() });
    onTestFinished(() => copy.close());
    await writeBackup(api.dearly.db, path);
    await restoreBackup(copy.db, path);
    const sql = "SELECT route, token FROM deliveries d JOIN pending_receipts ON delivery_id = d.id";
    expect(await copy.db.rows(sql)).toEqual([{ route: "spare", token: expoToken("gil") }]);
  });

  test("lets a send start while the first provider fails its check", async () => {
    const down = (more) => ({
      ...api.dearly,
      project: defineProject({
        providers: { first: { ...sendgrid.settings, api_key: "old", ...more }, mail: { type: "smtp", url: smtp.url } },
      }),
    });
    expect(await verifyRoutes(down({ fallback: "mail" }), ["first"])).toEqual([
      expect.stringContaining("first falls back to mail"),
    ]);
    await expect(verifyRoutes(down(), ["first"])).rejects.toThrow("Check api_key");
  });
});

describe("the fallbacks", () => {
  test.each([
    [{ a: "a" }, "makes a loop: a -> a"],
    [{ a: "b", b: "c", c: "b" }, "providers.b.fallback makes a loop: b -> c -> b"],
    [{ a: "constructor" }, "names no provider"],
    [{ a: "outbox" }, "names the outbox"],
    [{ a: "push_one" }, "has no email"],
  ])("%j are a configuration error", (fallbacks, fault) => {
    const providers = Object.fromEntries(
      Object.entries(fallbacks).map(([name, fallback]) => [name, { ...sendgrid.settings, fallback }]),
    );
    const messagesOf = () => {
      try {
        return defineProject({ providers: { ...providers, push_one: expo.settings } });
      } catch ({ message, problems }) {
        return JSON.stringify([message, problems]);
      }
    };
    expect(messagesOf()).toContain(fault);
  });
});

describe("a doubtful hand-off to Resend", () => {
  const ANSWERLESS = { status: 504, body: "Gateway timeout" };
  beforeEach(restore);

  test.each([
    ["a dropped connection", 1, "drop"],
    ["many errors that come after it has sent", 4, ANSWERLESS],
  ])("is settled after %s", async (_, count, loss) => {
    const address = `hal-${count}@example.com`;
    resend.loseAnswers(count, loss);
    const [delivery] = await deliver(via("keyed"), address);
    expect(delivery).toMatchObject({ status: "sent", reply: `200 ${resend.receivedBy(address)[0].id}` });
    expect(arrivals(address)).toEqual([1, 0, 0]);
  });

  /** Resend takes the message, and then gives only errors until it is told to stop. */
  async function inDoubt(fields, row) {
    resend.loseAnswers(Infinity, ANSWERLESS);
    const waiting = await start(fields, row);
    await waitFor(async () => (await waiting.read())[0].reply);
    resend.loseAnswers(Infinity, resendError(403, "invalid_api_key"));
    await waitFor(() => isPaused("keyed"));
    return waiting;
  }

  test("stays with Resend through a pause, and is not sent twice when the profile has changed", async () => {
    await api.post("/v1/people", { id: "ivy", email: "ivy@example.com", attributes: { name: "Ivy" } });
    const template = via("keyed");
    const waiting = await inDoubt(
      { ...template, email: { ...template.email, text: "{{ customer.name }}" } },
      { id: "ivy" },
    );
    await api.post("/v1/people", { id: "ivy", attributes: { name: "Ivy Lee" } });
    const { posts } = resend;
    await waitFor(() => resend.posts > posts + 1);
    resend.loseAnswers(0);
    expect([await waiting.finished(), arrivals("ivy@example.com")]).toEqual([["sent by keyed"], [1, 0, 0]]);
    expect((await waiting.read())[0].reply).toContain("from an earlier attempt");
  });

  test.each([
    [
      "its key is too old",
      () =>
        api.dearly.db.rows("UPDATE deliveries SET doubted_at = doubted_at - interval '1 day' WHERE status <> 'sent'"),
    ],
    ["the address is suppressed", (_id, address) => api.put(`/v1/suppressions/${address}`, {})],
    ["the send is cancelled", (id) => api.post(`/v1/sends/${id}/cancel`)],
  ])("is uncertain when it cannot be repeated because %s", async (why, change) => {
    const address = `${why.replaceAll(" ", "-")}@example.com`;
    const waiting = await inDoubt(via("keyed"), address);
    await change(waiting.id, address);
    await waitFor(async () => (await waiting.read())[0].status === "uncertain");
    expect(arrivals(address)).toEqual([1, 0, 0]);
  });
});
