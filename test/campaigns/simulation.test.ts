import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../../shared/core/duration.js";
import { audienceOf, simulate, type SimulationRequest } from "../../shared/index.js";
import { useApi } from "../api/harness.js";
import { spawnCli } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { writeFiles } from "../support/project.js";
import { campaign, template } from "./files.js";
import { useEndpoint } from "./harness.js";

const endpoint = useEndpoint();
const offer = (more = "") =>
  `kind: marketing\n${more}\nemail: { from: shop@example.com, subject: "For {{ customer.name }}" }`;
const api = useApi({
  settings: {
    allow_private_urls: true,
    secrets: { token: "s3cret" },
    quiet_hours: { from: "21:00", to: "08:00" },
    frequency_caps: [{ max: 2, per: "1 day" }],
  },
  files: {
    "dearly.yaml": "outbox: true",
    ...template("note", "Hello"),
    ...template("thanks", "Thanks"),
    ...template("outlook", "{{ journey.outlook }}"),
    "templates/offer/template.yaml": offer(),
    "templates/offer/email.txt": "Hello. {% unsubscribe_url %}",
    "templates/patient/template.yaml": offer("on_missing: { hold: 2h }"),
    "templates/patient/email.txt": "Hello. {% unsubscribe_url %}",
    ...campaign("nudge", {
      trigger: { event: "joined" },
      active: false,
      steps: [{ wait: "1 day" }, { send: "offer" }],
    }),
  },
});

const event = (id: string, timestamp: string, name = "go", data = {}) => ({
  person: { id, email: `${id}@example.com` },
  name,
  timestamp,
  data,
});
const people = (...rows: object[]) => audienceOf(rows.map((attributes) => ({ attributes: { ...attributes } })));
const run = (definition: object, request: Omit<SimulationRequest, "campaign">) =>
  simulate(api.dearly, {
    campaign: { name: "draft", source: JSON.stringify({ trigger: { event: "go" }, ...definition }) },
    ...request,
  });
const lines = ({ messages }) =>
  messages.map(({ at, to, status, reason }) => `${new Date(at).toISOString().slice(5, 16)} ${to} ${reason ?? status}`);

it("shows what quiet hours, caps, opt-outs and holds would do", async () => {
  await api.post("/v1/people", {
    id: "gone",
    email: "gone@example.com",
    attributes: { name: "Gone", unsubscribed: true },
  });
  const times = ["2030-01-01T12:00Z", "2030-01-01T13:00Z", "2030-01-01T14:00Z", "2030-01-02T12:30Z"];
  const report = await run(
    { steps: [{ send: "patient" }] },
    {
      events: [
        ...times.map((time) => event("ada", time)),
        ...["kei", "gone", "left", "anon"].map((id) => event(id, "2030-01-01T12:10Z")),
      ],
      people: people(
        { id: "ada", email: "ada@example.com", name: "Ada" },
        { email: "kei@example.com", name: "Kei", timezone: "Asia/Tokyo" },
        { id: "left", email: "left@example.com", unsubscribed: true },
      ),
    },
  );
  expect(lines(report).sort()).toEqual([
    "01-01T12:00 ada@example.com ready",
    "01-01T12:10 gone@example.com unsubscribed",
    "01-01T12:10 left@example.com unsubscribed",
    "01-01T13:00 ada@example.com ready",
    "01-01T14:00 ada@example.com frequency_cap",
    "01-01T14:10 anon@example.com missing_data",
    "01-01T23:00 kei@example.com ready",
    "01-02T12:30 ada@example.com ready",
  ]);
  expect(report).toMatchObject({
    journeys: 8,
    deferred: 1,
    groups: [{ code: "missing_data", path: "customer.name", count: 1 }],
  });
});

it("calls no webhook, answers it with its sample, and says when it has none", async () => {
  const webhook = {
    url: endpoint.url,
    headers: { key: "{{ secrets.token }}" },
    set: { outlook: "{{ response.summary }}" },
  };
  const steps = (more: object) => ({ steps: [{ webhook: { ...webhook, ...more } }, { send: "outlook" }] });
  const events = [event("ada", "2030-01-01T12:00Z")];
  expect((await run(steps({ sample: { summary: "Fair" } }), { events })).counts.ready).toBe(1);
  expect((await run(steps({ sample: {} }), { events })).endings.failed).toBe(1);
  const blind = await run(steps({}), { events });
  expect([blind.endings.stopped, blind.assumptions.at(-1)]).toEqual([
    1,
    expect.stringContaining("Give the webhook a sample"),
  ]);
  const prying = await run(steps({ body: "{{ secrets.token | plus: 1 }}" }), { events });
  expect([prying.endings.failed, JSON.stringify(prying).includes("s3cret")]).toEqual([1, false]);
  expect(endpoint.received).toEqual([]);
});

it("stops at a hundred requests to feeds", async () => {
  const feeds = `feeds: { picks: { url: "${endpoint.url}/{{ customer.id }}" } }`;
  writeFiles(api.dir, {
    "templates/fed/template.yaml": `${feeds}\nkind: transactional\nemail: { from: shop@example.com, subject: News }`,
    "templates/fed/email.txt": "{{ feeds.picks.name }}",
  });
  endpoint.serve((response) => response.end('{ "name": "Tea" }'));
  const events = Array.from({ length: 120 }, (_, n) => event(`p${n}`, "2030-01-01T12:00Z"));
  await expect(run({ steps: [{ send: "fed" }] }, { events })).rejects.toThrow("--allow-many-requests");
  expect(endpoint.received).toHaveLength(100);
});

it("reckons dates by its own clock, takes an event's id once, and lists the first thousand messages", async () => {
  const steps = [{ wait_until: "{{ event.at }}", minus: "1 day", late: "skip" }, { send: "note" }];
  const booked = (id: string, at: string) => ({ ...event(id, "2020-01-01T12:00Z", "go", { at }), id: "same" });
  const events = [
    booked("far", "2020-01-05T09:00Z"),
    booked("far", "2020-01-05T09:00Z"),
    booked("near", "2020-01-02T09:00Z"),
  ];
  expect(lines(await run({ steps }, { events }))).toEqual(["01-04T09:00 far@example.com ready"]);

  const many = Array.from({ length: 2500 }, (_, n) => ({ ...event(`p${n}`, ""), timestamp: 1e9 - n }));
  const { counts, messages } = await run({ steps: [{ send: "note" }] }, { events: many });
  expect([counts.ready, messages.length, messages[0].to, messages[999].to]).toEqual([
    2500,
    1000,
    "p2499@example.com",
    "p1500@example.com",
  ]);
});

it("gives each person their own events, when those are too large to be held in memory", async () => {
  writeFiles(api.dir, {
    "templates/sized/template.yaml": `kind: transactional
email: { from: shop@example.com, subject: "{{ event.n }}: {{ event.text | size }}" }`,
    "templates/sized/email.txt": "Hello",
  });
  const sizes = [900_000, 10, 3_000_000, 900_000, 900_000, 900_000, 20];
  const events = sizes.map((size, n) =>
    event(`p${n % 2}`, `2030-01-01T12:0${n}Z`, "go", { n, text: "é".repeat(size) }),
  );
  const { messages } = await run({ steps: [{ send: "sized" }] }, { events });
  expect(messages.map(({ to, subject }) => `${to} ${subject}`)).toEqual(
    sizes.map((size, n) => `p${n % 2}@example.com ${n}: ${size}`),
  );
});

it("keeps a split true to its shares, and moves few people when they change", async () => {
  const events = Array.from({ length: 1000 }, (_, n) => event(`p${n}`, "2030-01-01T12:00Z"));
  const chosen = async (percent: number) => {
    const split = [
      { name: "a", percent, steps: [{ send: "note" }] },
      { name: "b", percent: 100 - percent, steps: [] },
    ];
    return (await run({ steps: [{ split }] }, { events })).messages.map(({ to }) => to);
  };
  const [few, more] = [await chosen(10), await chosen(50)];
  expect(Math.abs(few.length - 100)).toBeLessThan(30);
  expect(Math.abs(more.length - 500)).toBeLessThan(50);
  expect(more).toEqual(expect.arrayContaining(few));
});

it("runs broadcasts, dates and schedules for the people given", async () => {
  const request = {
    events: [event("x", "2030-01-01T00:00Z"), event("x", "2030-01-15T00:00Z")],
    people: people({ email: "ada@example.com", born: "1990-01-10" }),
  };
  const times = async (trigger: unknown, more = {}) =>
    lines(await run({ trigger, ...more, steps: [{ send: "note" }] }, request)).map((line) => line.slice(0, 11));
  expect(await times("broadcast")).toEqual(["01-01T00:00"]);
  expect(await times({ date: "born", yearly: true })).toEqual(["01-10T09:00"]);
  expect(await times({ schedule: "0 9 * * MON" }, { audience: "all" })).toEqual(["01-07T09:00", "01-14T09:00"]);
});

it("runs over the stored events of a time, through the API", async () => {
  const noon = Math.floor(Date.now() / DAY) * DAY - 12 * HOUR;
  for (const [id, daysAgo] of [
    ["recent", 5],
    ["old", 50],
  ] as const) {
    await api.post("/v1/people", { id, email: `${id}@example.com`, attributes: { name: id } });
    await api.post("/v1/events", event(id, new Date(noon - daysAgo * DAY).toISOString(), "joined"));
  }
  expect(await api.post("/v1/simulate", { campaign: "nudge", since: "30d" })).toMatchObject({
    journeys: 1,
    messages: [
      {
        at: new Date(noon - 4 * DAY).toISOString(),
        to: "recent@example.com",
        template: "offer",
        subject: "For recent",
      },
    ],
  });
  for (const body of [{ campaign: "nudge" }, { campaign: { name: "x", source: "steps: []" }, since: "1d" }])
    expect((await api.call("POST", "/v1/simulate", body)).status).toBe(422);
});

describe("dearly simulate", () => {
  const cli = (args: string[], input?: string) =>
    spawnCli(["simulate", ...args], { cwd: api.dir, input, env: { DATABASE_URL: api.dearly.project.databaseUrl } })
      .exited;

  it("runs the example in simulation.md, from a file that is not live", async () => {
    const blocks = blocksOf("reference/simulation.md");
    const code = (language: string) => blocks.find((block) => block.language === language)!.code;
    writeFiles(api.dir, { "cart.yaml": code("yaml"), "events.jsonl": code("jsonl"), "people.csv": code("csv") });
    const { status, stdout } = await cli(["cart.yaml", "--events", "events.jsonl", "--people", "people.csv"]);
    expect(stdout).toContain(code("text").trim());
    expect(status).toBe(0);
  });

  it("exits 1 when someone would fail, and 2 with the line of a bad event", async () => {
    const good = JSON.stringify(event("anon", "2030-01-01T12:00:00Z", "joined"));
    const failing = await cli(["nudge", "--events", "-", "--json"], good);
    expect([failing.status, JSON.parse(failing.stdout).counts]).toEqual([1, { ready: 0, failed: 1, skipped: 0 }]);
    const bad = await cli(["nudge", "--events", "-"], `${good}\n\n{"person":{"id":"a"},"name":"joined"}\n`);
    expect([bad.status, bad.stderr]).toEqual([2, expect.stringContaining(":3: timestamp is required")]);
  });
});
