import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runWorker } from "../../dist/services/worker/run.js";
import { loadProject } from "../../dist/shared/config/project.js";
import { broadcast } from "../../dist/shared/pipeline/campaigns/fire.js";
import { openDearly } from "../../dist/shared/pipeline/runtime/open.js";
import { freePort } from "../support/ports.js";
import { writeFiles } from "../support/project.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { runHere, useServers } from "./harness.js";
import { crowd, NOTE } from "./projects.js";

const servers = useServers();
const SEND = ["send", "note", "--to", "people.csv"];

test("preflight names who would fail, writes their rows, and sends and stores nothing", async () => {
  const { cwd, dearly, json, lines } = await servers.newProject(NOTE);
  const { status, stdout } = await dearly("preflight", "note", "--to", "people.csv", "--failures", "to-fix.csv");
  expect(status).toBe(1);
  expect(stdout).toContain("note for 3 recipients: 2 ready · 1 failed");
  expect(readFileSync(join(cwd, "to-fix.csv"), "utf8")).toMatch(/bo@example\.com.*customer\.first_name is missing/);
  expect(await json("preflight", "note", "--to", "people.csv")).toMatchObject({
    counts: { ready: 2, failed: 1, skipped: 0 },
    groups: [{ code: "missing_data", path: "customer.first_name", count: 1, examples: [{ line: 3 }] }],
  });
  expect(await lines("sends")).toEqual([]);
  expect(servers.smtp.received).toEqual([]);
});

test("--max-failures refuses above its limit, and starts at it", async () => {
  const { dearly, lines } = await servers.newProject(NOTE);
  for (const limit of ["0", "33%"]) {
    expect(await dearly(...SEND, "--max-failures", limit)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Nothing was sent"),
    });
  }
  expect(await lines("sends")).toEqual([]);
  await dearly(...SEND, "--max-failures", "1");
  expect(servers.smtp.received).toHaveLength(2);
});

test("only --again or a new key repeats a send, and a key refuses other content", async () => {
  const { dearly, json } = await servers.newProject(NOTE);
  const ids = [];
  for (const flags of [[], [], ["--again"], ["--key", "k"], ["--key", "k"]])
    ids.push((await json(...SEND, ...flags)).id);
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 3, 3]);
  expect(servers.smtp.received).toHaveLength(6);

  const { status, stderr } = await dearly("send", "note", "--to", "fixed.csv", "--key", "k");
  expect([status, stderr]).toEqual([2, expect.stringContaining("Use a new key")]);
});

test("a new send says how many have had its template within a day, and how to reach only the rest", async () => {
  const { dearly, json, env } = await servers.newProject({
    ...NOTE,
    "others.csv": "email,first_name\nzed@example.com,Zed\n",
    "crowd.csv": `${crowd(1200)}\nADA@example.com,Ada`,
    "offer.json": '{ "code": "A" }',
    "grown.csv": crowd(1201),
  });
  const warningFor = async (file: string) => (await dearly("send", "note", "--to", file, "--detach")).stderr;
  const { id } = await json(...SEND);
  for (const file of ["people.csv", "others.csv"]) expect(await warningFor(file)).not.toContain("new send");
  expect(await warningFor("fixed.csv")).toMatch(
    new RegExp(`2 of its 3 recipients would get note twice[^]*retry ${id} --to`),
  );

  const waiting = await json("send", "note", "--to", "crowd.csv", "--detach");
  expect(await warningFor("grown.csv")).toMatch(
    new RegExp(`1,000 of its first 1,000 recipients would get note twice[^]*cancel ${waiting.id}`),
  );

  await query(env.DATABASE_URL, "UPDATE deliveries SET status = 'sent', finished_at = now() - interval '25 hours'");
  const nextDay = await dearly("send", "note", "--to", "crowd.csv", "--data", "offer.json", "--detach");
  expect(nextDay).toMatchObject({ status: 0, stderr: expect.not.stringContaining("new send") });
});

test("the plain command carries on with a send that --again started", async () => {
  const { json } = await servers.newProject(NOTE);
  await json(...SEND, "--again", "--detach");
  const { id } = await json(...SEND, "--again", "--detach");
  expect((await json(...SEND, "--detach")).id).toBe(id);
});

test("retry --latest sends the failed with the fixed template", async () => {
  const { cwd, json, dearly } = await servers.newProject({
    ...NOTE,
    "templates/note/email.html": "<p>{{ customer.nick }}</p>",
  });
  const { id } = await json("send", "note", "--to", "fixed.csv");
  writeFiles(cwd, { "templates/note/email.html": "<p>{{ customer.nick | default: 'friend' }}</p>" });
  expect(await json("retry", id)).toMatchObject({ counts: { failed: 3 } });
  expect((await dearly("retry", id, "--latest")).status).toBe(0);
  expect((await servers.smtp.parse(servers.smtp.received[2]!)).text).toContain("friend");
});

test("a detached send can be paused, resumed and cancelled", async () => {
  const { json } = await servers.newProject(NOTE);
  const { id } = await json(...SEND, "--detach", "--at", "2099-01-01T09:00Z");
  expect((await json("pause", id)).state).toBe("paused");
  expect(await json("resume", id)).toMatchObject({ state: "scheduled", scheduled_at: "2099-01-01T09:00:00.000Z" });
  expect(await json("cancel", id)).toMatchObject({ state: "cancelled", counts: { queued: 0, skipped: 3 } });
});

test("imported people can be picked with a filter, previewed, and read in the outbox", async () => {
  const people = "id,email,first name,plan\n1,ada@example.com,Ada,pro\n2,bo@example.com,Bo,free\n";
  const { cwd, dearly, json, lines } = await servers.newProject(
    { ...NOTE, "crm.csv": people },
    { SMTP_URL: undefined, DEARLY_OUTBOX: "true" },
  );
  expect(await json("import", "crm.csv")).toMatchObject({ created: 2, updated: 0 });
  for (const person of ["2", "Bo@example.com", "dearly_2"]) {
    expect((await json("preview", "note", "--person", person)).messages.email.subject).toBe("For Bo");
  }

  const { status, stderr } = await dearly("send", "note", "--where", "plan = pro");
  expect([status, stderr]).toEqual([0, expect.stringContaining("local outbox for email")]);
  const outbox = await lines("outbox");
  expect(outbox).toMatchObject([
    { to: "ada@example.com", person: "dearly_1", messages: { email: { subject: "For Ada" } } },
  ]);
  expect((await dearly("outbox", outbox[0].id, "--out", "copies")).stdout).toContain("Hello Ada");
  expect(readFileSync(join(cwd, `copies/delivery-${outbox[0].id}.eml`), "utf8")).toContain("To: ada@example.com");
});

test("campaigns and journeys show how far each person has come", async () => {
  const steps = '  - set: { name: "{{ customer.first_name }}" }\n  - wait: 2 days\n  - send: note\n';
  const { cwd, env, dearly, json, lines } = await servers.newProject({
    ...NOTE,
    "campaigns/hello.yaml": `trigger: broadcast\nsteps:\n${steps}`,
  });
  await dearly("import", "people.csv");
  const opened = await openDearly(await loadProject({ dir: cwd, env: { ...env, DEARLY_LOG_LEVEL: "silent" } }));
  onTestFinished(() => opened.close());
  await broadcast(opened, "hello", { audience: { personIds: [1, 2, 3] } });
  const worker = await runWorker(opened);
  onTestFinished(() => worker.stop());
  await waitFor(
    async () => (await query(env.DATABASE_URL, "SELECT FROM journeys WHERE step > 1 OR state = 'failed'")).length === 3,
  );

  expect((await dearly("campaigns")).stdout).toMatch(/hello +active +A broadcast +1 failed · 2 waiting +none/);
  expect((await dearly("campaigns", "campaigns/hello.yaml")).stdout).toMatch(/Step 2 +Wait 2 days[^]*--state failed/);
  expect(await json("campaigns")).toMatchObject({ name: "hello", journeys: { waiting: 2, failed: 1 } });
  expect((await dearly("journeys", "hello")).stdout).toMatch(
    /bo@example.com +failed +1 +customer.first_name is missing/,
  );
  expect(await lines("journeys", "hello", "--state", "waiting", "--limit", "1")).toMatchObject([
    { person: "dearly_3", state: "waiting", due_at: expect.any(String) },
  ]);
  expect((await dearly("journeys", "helo")).status).toBe(2);

  writeFiles(cwd, { "bo.csv": "email,first_name\nbo@example.com,Bo\n" });
  await dearly("import", "bo.csv");
  await query(env.DATABASE_URL, `UPDATE journeys SET problems = '[{"code": "uncertain"}]' WHERE state = 'failed'`);
  expect((await dearly("journeys", "hello", "--retry")).stdout).toContain("add --uncertain");
  expect(await json("journeys", "hello", "--retry", "--uncertain")).toEqual({ journeys: 1 });
  await waitFor(async () => (await query(env.DATABASE_URL, "SELECT FROM journeys WHERE step > 1")).length === 3);
  expect((await dearly("journeys", "hello", "--uncertain")).status).toBe(2);

  expect((await dearly("campaigns", "hello", "--pause")).stdout).toContain("Campaign hello is paused");
  expect(await json("campaigns", "hello", "--resume")).toMatchObject({ paused: false });
  expect(await json("campaigns", "hello", "--cancel")).toMatchObject({ journeys: { cancelled: 3 } });
  expect(await dearly("campaigns", "--pause")).toMatchObject({ status: 2, stderr: expect.stringContaining("NAME") });
});

test("preview --send-to sends the previewed message to that address alone", async () => {
  const { dearly } = await servers.newProject(NOTE);
  expect((await dearly("preview", "note", "--send-to", "me@example.com")).status).toBe(0);
  expect(servers.smtp.received.map(({ to }) => to)).toEqual([["me@example.com"]]);
  expect((await servers.smtp.parse(servers.smtp.received[0]!)).subject).toBe("For Sam");
});

test("bad input gets one message and status 2, and enqueues nothing", async () => {
  const files = {
    ...NOTE,
    "templates/broken/template.yaml": 'sms:\n  body: "{{ customer.name | upcse }}"\n',
    "comma.json": '{ "a": 1, }',
    "empty.csv": "",
  };
  const { cwd, env, lines } = await servers.newProject(files);
  const closed = `127.0.0.1:${await freePort()}`;
  const cases: [string[], object, RegExp][] = [
    [["send", "broken", "--to", "people.csv"], {}, /templates\/broken\/template\.yaml:2:\d+ .*upcse[^]*upcase/],
    [["send", "nope", "--to", "people.csv"], {}, /no template named "nope"\. Did you mean note\?/],
    [["send", "note", "--to", "absent.csv"], {}, /Cannot read absent\.csv/],
    [["send", "note", "--to", "empty.csv"], {}, /empty\.csv is empty/],
    [["send", "note"], {}, /--to FILE/],
    [[...SEND, "--data", "comma.json"], {}, /^✗ comma\.json:1:11[^✗]*$/],
    [[...SEND, "--channel", "sms"], {}, /has no sms message/],
    [[...SEND, "--at", "soonish"], {}, /soonish/],
    [[...SEND, "--chanel", "email"], {}, /Did you mean --channel/],
    [[...SEND, "--to", "fixed.csv"], {}, /--to can be given only once/],
    [[...SEND, "--key", ""], {}, /--key is empty/],
    [["keys", "creat", "shop"], {}, /The choices are list, create, revoke/],
    [["worker", "--port", "99999"], {}, /Write a port/],
    [["retry", "zzz"], {}, /There is no send "zzz"/],
    [SEND, { PORT: "http" }, /PORT must be a whole number/],
    [SEND, { SMTP_URL: undefined }, /No provider sends email\. Set SMTP_URL/],
    [SEND, { SMTP_URL: `smtp://me:hunter2@${closed}` }, /ECONNREFUSED/],
    [SEND, { DATABASE_URL: `postgres://me:hunter2@${closed}/x` }, /Check DATABASE_URL/],
  ];
  for (const [args, change, message] of cases) {
    const { status, stdout, stderr } = await runHere([...args, "--json"], { cwd, env: { ...env, ...change } });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at |hunter2|DEARLY_LOG_LEVEL/m);
    expect({ args, status, stdout }).toEqual({ args, status: 2, stdout: "" });
  }
  expect(await lines("sends")).toEqual([]);
});

test("people's data cannot steer the terminal", async () => {
  const people = JSON.stringify([{ email: "ada@example.com", first_name: "\u001b[2J\u009b31m" }]);
  const { dearly } = await servers.newProject({ ...NOTE, "odd.json": people });
  await dearly("send", "note", "--to", "odd.json");
  for (const flags of [[], ["--json"]]) {
    const { stdout } = await dearly("deliveries", "1", ...flags);
    expect(stdout).toContain("31m");
    expect(stdout.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});

test("a key is shown once, listed without its secret, and revoked", async () => {
  const { dearly, lines } = await servers.newProject();
  const secret = (await dearly("keys", "create", "shop", "--scope", "ingest")).stdout.trim();
  await dearly("keys", "revoke", "shop");
  const [key] = await lines("keys");
  expect(key).toMatchObject({ name: "shop", scope: "ingest", revoked_at: expect.any(String) });
  expect(secret).toMatch(new RegExp(`^${key.id}_.{20}`));
  expect(JSON.stringify(key)).not.toContain(secret);
});
