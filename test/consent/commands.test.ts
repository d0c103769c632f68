import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { startTwilio } from "../channels/servers/twilio.js";
import { startWebhook } from "../channels/servers/webhook.js";
import { runCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { makeProject } from "../support/project.js";
import { RECEIPT, shared, useShop } from "./harness.js";

const [twilio, hooks] = await Promise.all([startTwilio(), startWebhook()].map(shared));
const { api, smtp, url, fates } = await useShop();

function dearly(args, { settings = {}, input = undefined } = {}) {
  const cwd = makeProject({ "dearly.yaml": stringify({ database_url: api.dearly.db.url, ...settings }) });
  return runCli(args, { cwd, input });
}

describe("the suppression list", () => {
  const listed = async (query = "") =>
    (await api.get(`/v1/suppressions${query}`)).items.map((one) => `${one.address} ${one.cause}`);

  test("is imported, listed and edited from the command line", async () => {
    const input = [
      "\uFEFFE-mail;Mobile;Cause;Reason",
      "Ann@Example.com;555 0199;complaint;",
      "bob@example.com;+1 415 555 0130;;550 No such user",
      "nope;;;",
    ].join("\r\n");
    const imported = await dearly(["suppressions", "import", "-", "--cause", "hard_bounce"], { input });
    expect(imported).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Suppressed 3 addresses[^]*line 2 .*default-country[^]*line 4/),
    });
    expect(await listed()).toEqual([
      "+14155550130 hard_bounce",
      "ann@example.com complaint",
      "bob@example.com hard_bounce",
    ]);
    expect(await fates(RECEIPT, "ANN@example.com")).toEqual(["suppressed"]);

    const [removed, found, refused] = await Promise.all([
      dearly(["suppressions", "remove", "ANN@example.com"]),
      dearly(["suppressions", "--search", "bob", "--json"]),
      dearly(["suppressions", "add", "cat@example.com", "nope"]),
    ]);
    expect(removed.stdout).toContain("Removed ann@example.com");
    expect(JSON.parse(found.stdout)).toMatchObject({ address: "bob@example.com", detail: "550 No such user" });
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('"nope" is no email address') });
    expect(await fates(RECEIPT, ["ann@example.com", "cat@example.com"])).toEqual(["sent", "sent"]);
  });

  test("is paged and edited through the API, and outlives the profile", async () => {
    const items = ["a", "b", "c", "A"].map((name) => ({ address: `${name}@list.example` }));
    expect(await api.post("/v1/suppressions", { items })).toEqual({ added: 3 });
    await api.put("/v1/suppressions/B@list.example", { cause: "complaint" });
    const { next_cursor: cursor } = await api.get("/v1/suppressions?q=@LIST&limit=1");
    expect(await listed(`?q=@list&cursor=${cursor}`)).toEqual(["b@list.example complaint", "c@list.example manual"]);

    await api.post("/v1/people", { email: "c@list.example" });
    await api.delete("/v1/people/c@list.example");
    expect(await fates(RECEIPT, "c@list.example")).toEqual(["suppressed"]);
  });
});

describe("dearly doctor", () => {
  async function doctor(settings) {
    const { status, stdout } = await dearly(["doctor", "--json"], { settings });
    return {
      status,
      ...Object.fromEntries(JSON.parse(stdout).checks.map((one) => [one.check, `${one.status}: ${one.detail}`])),
    };
  }
  const providers = { mail: { type: "smtp", url: smtp.url }, texts: twilio.settings, hooks: hooks.settings };
  const matching = (checks) =>
    Object.fromEntries(Object.entries(checks).map(([check, pattern]) => [check, expect.stringMatching(pattern)]));

  test("checks everything, and sends nothing", async () => {
    smtp.reset();
    expect(await doctor({ providers, public_url: url })).toMatchObject({
      status: 0,
      ...matching({
        database: /PostgreSQL \d+.* Turn on fsync/,
        queue: /^ok/,
        workers: /^ok: 1 running/,
        "provider mail": /^ok/,
        "provider texts": /^ok/,
        "provider hooks": /^skipped/,
        "public URL": /^ok/,
      }),
    });
    expect([...smtp.received, ...twilio.received, ...hooks.received]).toEqual([]);
  });

  test("reports every fault in one run, also when the database is down", async () => {
    const report = await doctor({
      database_url: `postgres://dearly@127.0.0.1:${await freePort()}/dearly`,
      providers: { ...providers, texts: { ...twilio.settings, auth_token: "stale" } },
    });
    expect(report).toMatchObject({
      status: 1,
      ...matching({
        database: /^failed: .*Check DATABASE_URL/,
        "provider mail": /^ok/,
        "provider texts": /^failed: .*20003.*auth_token/,
        "public URL": /^warning: Set DEARLY_PUBLIC_URL/,
      }),
    });
  });

  test("names a setting that is wrong", async () => {
    expect(await doctor({ timezone: "Mars/Base" })).toEqual({
      status: 2,
      ...matching({ settings: /^failed: .*timezone/ }),
    });
  });
});
