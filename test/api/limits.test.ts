import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ADMIN_KEY, SHIPPED, useApi } from "./harness.js";

const limits = { body_bytes: 50_000, send_bytes: 100_000, upload_bytes: 10_000, batch_size: 5, recipients: 3 };
const api = useApi({ files: SHIPPED, settings: { api: { limits } } });
const nested = (depth: number) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`;

describe("past a stated limit", () => {
  test.each([
    ["a body", "/v1/people", { id: 1, attributes: { a: "x".repeat(50_000) } }, 413, "50000 bytes"],
    ["a send", "/v1/sends", { trigger: { a: "x".repeat(100_000) } }, 413, "100000 bytes"],
    ["an upload", "/v1/uploads", "x".repeat(10_001), 413, "10000 bytes"],
    ["a batch", "/v1/batch", { operations: Array(6).fill({}) }, 413, "limit of 5"],
    [
      "a list of recipients",
      "/v1/sends",
      { template: "shipped", to: Array(4).fill("a@example.com") },
      413,
      "limit of 3",
    ],
    ["nesting", "/v1/people", `{"id":1,"attributes":${nested(8000)}}`, 422, "32 levels"],
    ["an id", "/v1/people", { id: "x".repeat(256) }, 422, "255"],
  ])("%s is refused, and the answer names the limit", async (_what, path, body, status, words) => {
    expect(await api.call("POST", path, body)).toMatchObject({
      status,
      body: { detail: expect.stringContaining(words) },
    });
  });

  test("an upload of unknown length is cut off, and none of it is kept", async () => {
    const body = new Blob(["email\n", "a@example.com\n".repeat(1000)]).stream();
    const headers = { authorization: `Bearer ${ADMIN_KEY}`, "content-type": "text/csv" };
    const response = await fetch(`${api.server.url}/v1/uploads`, {
      method: "POST",
      headers,
      body,
      duplex: "half",
    } as RequestInit);
    expect(response.status).toBe(413);
    expect(await api.dearly.db.rows("SELECT FROM uploads")).toEqual([]);
  });

  test("a key that calls too often is told to wait, and other keys are not", async () => {
    const slow = await api.another({ api: { limits: { requests_per_second: 2 } } });
    const { secret } = await api.post("/v1/keys", { name: "calm", scope: "ingest" });
    const answers = await Promise.all(Array.from({ length: 40 }, () => slow.call("GET", "/v1/session")));
    expect(answers.find(({ status }) => status === 429)?.headers.get("retry-after")).toBe("1");
    expect((await slow.call("GET", "/v1/session", undefined, { key: secret })).status).toBe(200);
  });
});

describe("odd input", () => {
  test.each([
    ["cut-off JSON", '{"id": ', "application/json", 400, "not valid JSON"],
    ["bytes that are not UTF-8", new Uint8Array([0x22, 0xff, 0x22]), "application/json", 400, "UTF-8"],
    ["a form", "id=1", "application/x-www-form-urlencoded", 415, "Send JSON"],
    ["a list", "[]", "application/json", 422, "The body must be"],
    ["no one", "{}", "application/json", 422, "needs an id or an email"],
  ])("%s gets a clear refusal", async (_what, body, type, status, words) => {
    const answer = await api.call("POST", "/v1/people", body, { headers: { "content-type": type } });
    expect(answer).toMatchObject({ status, body: { detail: expect.stringContaining(words) } });
  });

  test("a byte-order mark is passed over", async () => {
    expect(await api.post("/v1/people", '\uFEFF{"id": "marked"}')).toMatchObject({ created: true });
  });

  test("NUL, half a surrogate pair and __proto__ do no harm", async () => {
    const attributes =
      '{"a\\u0000b": "c\\u0000d", "half": "\\ud83d", "__proto__": {"admin": true}, "constructor": {"prototype": {"admin": true}}}';
    await api.post("/v1/people", `{"id": "odd", "attributes": ${attributes}}`);
    expect(JSON.stringify((await api.get("/v1/people/odd")).attributes)).toBe(
      '{"ab":"cd","id":"odd","half":"\uFFFD","constructor":{"prototype":{"admin":true}}}',
    );
    expect({}).not.toHaveProperty("admin");
  });

  const person = { id: "p", email: "p@example.com" };
  const filter = {
    and: [{ attribute: { field: "a.b", operator: "gt", value: 1 } }, { relationship: { type: "t", id: "1" } }],
  };
  const email = { from: "a@example.com", subject: "Hi", html: "Hi", headers: { a: "b" } };
  const attachments = [{ filename: "a", content: "YQ==" }];
  const GOOD_BODIES: [string, object][] = [
    [
      "/v1/people",
      { ...person, attributes: { phone: "1", email: "p@example.com" }, devices: [{ platform: "ios", token: "t" }] },
    ],
    ["/v1/events", { person, name: "n", id: "i", data: { a: 1 }, timestamp: 1 }],
    ["/v1/batch", { operations: [{ action: "relate", person, object: { type: "t", id: 1 }, attributes: { a: 1 } }] }],
    ["/v1/people/match", { filter }],
    [
      "/v1/sends",
      {
        template: "shipped",
        to: [{ ...person, timezone: "UTC" }],
        trigger: { order: 1 },
        at: "09:00",
        expires_after: "1h",
        attachments,
      },
    ],
    ["/v1/preflight", { template: { email }, filter }],
    [
      "/v1/preview",
      { template: "shipped", sample: "default", attributes: person, context: { customer: {}, event_timestamp: 1 } },
    ],
    ["/v1/check", { template: { name: "a", files: { "a/template.yaml": "sms: { body: a }" } } }],
    [
      "/customerio/v1/send/email",
      { identifiers: { id: 1 }, to: "a@example.com", ...email, body: "b", send_at: 1, language: "en" },
    ],
  ];
  const ODD_VALUES = [
    null,
    "",
    " ",
    "\0",
    "\ud800",
    "__proto__",
    "constructor",
    "'\\%\"",
    "😀".repeat(1500),
    -1,
    0.5,
    1e308,
    true,
    [],
    [[]],
    {},
    { toString: 1 },
    { "\0": "\udc00" },
  ];

  function pathsIn(value: unknown): string[][] {
    if (typeof value !== "object" || value === null) return [];
    return Object.entries(value).flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((rest) => [key, ...rest])]);
  }

  test.each(GOOD_BODIES)("in any place of a call to %s causes no 500", async (path, good) => {
    await api.delete(`/v1/people/${person.email}`);
    await api.post(path, good);
    const mutations = fc.tuple(fc.constantFrom(...pathsIn(good)), fc.constantFrom(...ODD_VALUES));
    for (const [steps, odd] of fc.sample(mutations, { seed: 6, numRuns: 25 })) {
      const body = JSON.parse(JSON.stringify(good));
      steps.slice(0, -1).reduce((inner, step) => inner[step], body)[steps.at(-1) ?? ""] = odd;
      expect
        .soft((await api.call("POST", path, body)).status, `${steps.join(".")} = ${JSON.stringify(odd).slice(0, 30)}`)
        .toBeLessThan(500);
    }
  });
});

test("while the database restarts, a call is stored or told to try again", async () => {
  const statuses: number[] = [];
  const restart = { done: false };
  const restarting = api.postgres.restart().finally(() => (restart.done = true));
  while (!restart.done || statuses.at(-1) !== 200) {
    statuses.push((await api.call("POST", "/v1/people", { id: `outage-${statuses.length}` })).status);
  }
  await restarting;
  expect(new Set(statuses)).toEqual(new Set([200, 503]));
  const stored = await api.dearly.db.rows("SELECT external_id AS id FROM people");
  const accepted = statuses.flatMap((status, n) => (status === 200 ? { id: `outage-${n}` } : []));
  expect(stored).toEqual(expect.arrayContaining(accepted));
});
