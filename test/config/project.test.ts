import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compileOptions } from "../../shared/config/compile-options.js";
import { readEnvironment } from "../../shared/config/environment.js";
import { defineProject, loadProject } from "../../shared/config/project.js";
import { makeProject } from "../support/project.js";

const load = (files, env = {}, options = {}) => loadProject({ dir: makeProject(files), env, ...options });
const yaml = (text) => ({ "dearly.yaml": text });
const refusal = (files, env) => load(files, env).then(expect.unreachable, (error) => error);

const DATABASE_URL = "postgres://dearly:secret@db.example.com/dearly";
const MAIL = "providers:\n  mail:\n    type: smtp\n    host: mail.example.com\n";

describe("defaults", () => {
  test("an empty folder is a project that stays on this machine", async () => {
    const project = await load({});
    expect(project).toMatchObject({ host: "127.0.0.1", port: 3700, timezone: "UTC", outbox: true });
    expect(project.dataDir).toBe(join(project.dir, ".dearly"));
    expect(project.delivery).toMatchObject({ inFlight: 100, retryMaxMs: 3_600_000, leaseMs: 30_000 });
    expect(project.defaultProviders).toEqual({ in_app: "in_app" });
  });

  test("with an external database, the outbox must be asked for", async () => {
    expect((await load({}, { DATABASE_URL })).outbox).toBe(false);
    expect((await load({}, { DATABASE_URL, DEARLY_OUTBOX: "true" })).outbox).toBe(true);
    expect((await load(yaml("outbox: true"), { DATABASE_URL })).outbox).toBe(true);
  });

  test("a section whose lines are commented out is an empty one", async () => {
    expect((await load(yaml("providers:\n#  mail: {}\ndelivery:\n"))).delivery.maxAttempts).toBe(13);
  });
});

describe("the environment", () => {
  test("overrides .env, which overrides dearly.yaml", async () => {
    const files = { ...yaml("port: 1\nhost: a\napi_key: a"), ".env": "PORT=2\nexport DEARLY_HOST='b' # ours" };
    expect(await load(files, { PORT: "3", REDIS_URL: "" })).toMatchObject({
      port: 3,
      host: "b",
      apiKey: "a",
      redisUrl: undefined,
    });
  });

  test("a .env saved by Windows reads like any other", async () => {
    const saved = Buffer.from("\uFEFFPORT=81\r\nDEARLY_API_KEY=clé\r\n", "utf16le");
    expect(await load({ ".env": saved })).toMatchObject({ port: 81, apiKey: "clé" });
  });

  test("SMTP_URL says how to connect, and keeps the file's limits", async () => {
    const files = yaml(`${MAIL}  smtp: { type: smtp, host: old.example.com, user: a, password: b, rate_limit: 5 }`);
    const project = await load(files, { SMTP_URL: "smtp://127.0.0.1:2525" });
    expect(project.providers.smtp).toEqual({ type: "smtp", host: "127.0.0.1", port: 2525, rate_limit: 5 });
    expect(project.defaultProviders.email).toBe("smtp");
  });

  test.each([
    [{ PORT: "eighty" }, "PORT must be a whole number from 0 to 65535."],
    [{ DATABASE_URL: "mysql://me:hunter2@db/x" }, "DATABASE_URL must be a URL such as postgres://"],
    [{ REDIS_URL: "localhost:6379" }, "REDIS_URL must be a URL such as redis://"],
    [{ SMTP_URL: "me:hunter2@mail" }, "The SMTP URL should look like"],
    [{ DEARLY_PUBLIC_URL: "http://example.com" }, "must use https"],
    [{ DEARLY_OUTBOX: "perhaps" }, "DEARLY_OUTBOX must be true or false."],
  ])("%j is refused by name, without repeating a password", async (env, message) => {
    const error = await refusal({}, env);
    expect(error).toMatchObject({ code: "invalid_config", message: expect.stringContaining(message) });
    expect(error.message).not.toContain("hunter2");
  });

  test("the public URL may be plain http on loopback, or when that is allowed", async () => {
    expect((await load({}, { DEARLY_PUBLIC_URL: "http://localhost:80/" })).publicUrl).toBe("http://localhost");
    const allowed = await load(yaml("allow_http_public_url: true\npublic_url: http://example.com/mail/"));
    expect(allowed.publicUrl).toBe("http://example.com/mail");
  });
});

describe("${VARIABLES}", () => {
  const files = yaml(`timezone: Asia/Tokyo\n${MAIL}    port: \${P:-587}\n    user: $\${me}\n    password: \${SECRET}`);

  test("fill values, and are never read as YAML", async () => {
    const SECRET = "a: 'b' # $& ${P}\nport: 1";
    const { providers } = await load(files, { SECRET });
    expect(providers.mail).toMatchObject({ port: 587, user: "${me}", password: SECRET });
  });

  test("one that is not set is reported where it is written", async () => {
    const { problems } = await refusal(files);
    expect(problems).toMatchObject([{ file: "dearly.yaml", line: 8, message: expect.stringContaining("SECRET") }]);
  });

  test("need not be set for work that only renders", async () => {
    const project = await load(files, {}, { secretsOptional: true });
    expect(project.timezone).toBe("Asia/Tokyo");
    expect(project.providers.mail).toBeUndefined();
  });
});

describe("dearly.yaml", () => {
  test.each([
    ["\ntimzone: UTC", { line: 2, hint: "Did you mean timezone?" }],
    ["timezone: Mars/Base", { message: "timezone must be a time zone such as Europe/Paris or UTC" }],
    ["default_country: UK", { message: expect.stringContaining("US or GB") }],
    ["retention: 30", { message: expect.stringContaining("with its unit") }],
    ["quiet_hours: { from: 9pm, to: 8:00 }", { message: expect.stringContaining("quiet_hours.from") }],
    ["providers:\n  mail:\n    type: smpt", { line: 3, hint: "Did you mean smtp?" }],
    [`${MAIL}default_providers: { email: mial }`, { line: 5, hint: "Did you mean mail?" }],
    [`${MAIL}default_providers: { sms: mail }`, { message: expect.stringContaining("has no sms") }],
  ])("%j is refused in place", async (text, problem) => {
    expect((await refusal(yaml(text))).problems).toMatchObject([{ file: "dearly.yaml", ...problem }]);
  });

  test("durations become milliseconds, and times and codes take one form", async () => {
    const text = `retention: 2 days
default_country: de
locale: fr_CA
quiet_hours: { from: 21:00, to: 8:00 }
frequency_caps: [{ channel: sms, max: 2, per: 1w }]
liquid: { limits: { output_size: 9 } }
object_types: { account: { id: 1 } }`;
    expect(await load(yaml(text))).toMatchObject({
      retentionMs: 172_800_000,
      liquid: { limits: { outputSize: 9 } },
      defaultCountry: "DE",
      locale: "fr-CA",
      quietHours: { from: "21:00", to: "08:00" },
      frequencyCaps: [{ channel: "sms", max: 2, perMs: 604_800_000 }],
      objectTypes: { account: { id: "1" } },
    });
  });

  test("the same keys make a project in code", () => {
    const project = defineProject({ delivery: { retry_base: "20ms" }, plugins: [{ roots: { weather: () => 1 } }] });
    expect(project.delivery.retryBaseMs).toBe(20);
    expect(compileOptions(project).roots).toEqual(["weather"]);
    expect(() => defineProject({ prot: 1 })).toThrow("Unknown key prot");
  });
});

describe("plugins", () => {
  test("add roots and kinds of provider", async () => {
    const project = await load({
      ...yaml("plugins: [pigeon.mjs]\nproviders:\n  loft: { type: pigeon, birds: 3 }"),
      "pigeon.mjs": `export default {
        roots: { weather: () => "fair" },
        providers: { pigeon: { channels: ["sms"], create: () => ({ send() {} }) } },
      };`,
    });
    expect(project.plugins.roots.weather({ customer: {} })).toBe("fair");
    expect(project.defaultProviders.sms).toBe("loft");
  });

  test.each([
    [{}, /Cannot load the plugin p.mjs/],
    [{ "p.mjs": "throw new Error('no licence')" }, /Cannot load the plugin p.mjs: no licence/],
    [{ "p.mjs": "export default { filter: {} }" }, /Unknown key filter.*Did you mean filters/],
    [{ "p.mjs": "export default { roots: { a: 1 } }" }, /roots.a must be a function/],
    [{ "p.mjs": "export default { filters: { a: () => 1 } }" }, /filters.a must be a definition, such as/],
  ])("a broken one is named: %j", async (files, message) => {
    expect((await refusal({ ...yaml("plugins: [p.mjs]"), ...files })).message).toMatch(message);
  });
});

test("neither a # nor a quote in .env cuts a value short", async () => {
  const lines = [
    "A=pa#ss",
    "B=#1 # why",
    "C= # none",
    "D=it's",
    'E="a\\nb" # "why"',
    "F='a\\nb'",
    'G="open',
    'H="a \\"b\\""',
  ];
  const env = await readEnvironment(makeProject({ ".env": lines.join("\n") }), {});
  expect(env).toEqual({ A: "pa#ss", B: "#1", C: "", D: "it's", E: "a\nb", F: "a\\nb", G: '"open', H: 'a "b"' });
});

test("no line of .env hides the next, and a setting with no equals sign is refused", async () => {
  const lines = ["  ", "A=1", "stray words", "B = two # why", "EMPTY=", '  export C="x#y\nD=z"', "\t# E=5", "F='$5'"];
  const env = await readEnvironment(makeProject({ ".env": lines.join("\r\n") }), {});
  expect(env).toEqual({ A: "1", B: "two", EMPTY: "", C: "x#y\nD=z", F: "$5" });
  const mistyped = readEnvironment(makeProject({ ".env": "DATABASE_URL: postgres://db/dearly" }), {});
  await expect(mistyped).rejects.toThrow("Write DATABASE_URL=value");
});
