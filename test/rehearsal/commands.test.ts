import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SHIPPED, useApi } from "../api/harness.js";
import { runHere } from "../cli/harness.js";
import { findProgram, needs } from "../support/needs.js";
import { makeProject, writeFiles } from "../support/project.js";

const api = useApi({ files: SHIPPED, worker: true });

const SHOP = {
  "shop/dearly.yaml": "providers: { mail: { type: smtp, url: '${UNSET_SECRET}' } }\n",
  "shop/templates/note/template.yaml": 'sms: { body: "Hi {{ customer.name }}. {{ snippets.bye }}" }',
  "shop/templates/_snippets/bye.txt": "See you soon",
  "shop/people.csv": "phone,name,city\n+14155550100,Ada,Oslo\n+14155550101,Bo,\n",
};

test.runIf(needs("git", findProgram("git"), "diff against a commit"))(
  "diff compares with a commit, shared files included, with no database and no secrets",
  async () => {
    const repository = makeProject(SHOP);
    const cwd = join(repository, "shop");
    const git = (...args: string[]) =>
      execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], { cwd: repository });
    const run = (...args: string[]) => runHere(["diff", "note", "--to", "people.csv", ...args], { cwd });
    expect(await run("--against", "HEAD")).toMatchObject({ status: 2, stderr: expect.stringContaining("git cannot") });
    git("init", "-q");
    git("add", ".");
    git("commit", "-qm", "Start");

    writeFiles(cwd, { "templates/_snippets/bye.txt": "See you in {{ customer.city }}" });
    const { status, stdout } = await run("--against", "HEAD");
    expect(status).toBe(1);
    expect(stdout).toContain("note against HEAD, for 2 recipients: 1 changed · 1 newly failing");
    expect(stdout).toContain("templates/_snippets/bye.txt:1:");
    expect(stdout).toContain("See you [-soon-] {+in Oslo+}");
    expect(JSON.parse((await run("--against", "HEAD", "--json")).stdout).counts).toEqual({
      same: 0,
      changed: 1,
      newly_failing: 1,
      newly_ready: 0,
    });
    expect(existsSync(join(cwd, ".dearly"))).toBe(false);
    expect(String(git("status", "--porcelain"))).toBe(" M shop/templates/_snippets/bye.txt\n");

    for (const ref of ["nowhere", "--output=x"])
      expect(await run(`--against=${ref}`)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("nor a git ref"),
      });
  },
);

test.runIf(findProgram("git"))("diff takes every template at once, new ones too, with its sample's data", async () => {
  const cwd = makeProject({
    "templates/cart/template.yaml": 'sms: { body: "Cart {{ event.cart }}. {{ snippets.bye }}" }',
    "templates/cart/samples/default.json": '{ "customer": { "city": "Rome" }, "event": { "cart": "c-1" } }',
    "templates/code/template.yaml": 'sms: { body: "Code {{ trigger.code }}" }',
    "templates/_snippets/bye.txt": "See you soon",
    "people.csv": SHOP["shop/people.csv"],
  });
  for (const args of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "Start"],
  ])
    execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], { cwd });
  const run = (...args: string[]) => runHere(["diff", "--to", "people.csv", "--against", "HEAD", ...args], { cwd });

  writeFiles(cwd, { "templates/hi/template.yaml": 'sms: { body: "Hi {{ customer.name }}" }' });
  expect(await run()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("hi is new, for 2 recipients: 2 newly ready\n\nNot edited: cart, code\n"),
  });
  writeFiles(cwd, { "templates/hi/template.yaml": 'sms: { body: "Hi {{ customer.city }}" }' });
  expect(await run("hi")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("1 newly failing · 1 newly ready"),
  });

  writeFiles(cwd, { "templates/_snippets/bye.txt": "See you in {{ customer.city }}" });
  expect(await run("cart")).toMatchObject({ status: 0, stdout: expect.stringContaining("Add --samples") });
  const { status, stdout } = await run("--samples");
  expect(status).toBe(1);
  expect(stdout).toContain("Cart c-1. See you [-soon-] {+in Oslo+}");
  expect(stdout).toContain("Deliveries newly fail in cart, hi\n");
  expect(stdout).toContain("Every delivery of code fails for want of trigger or event data. Put it in samples/");

  const lines = (await run("cart", "code", "--samples", "--json")).stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { template: "cart", counts: { changed: 1, newly_failing: 1 } },
    { template: "code", unsent: { failed: 2 } },
  ]);
  for (const [args, message] of [
    [["--channel", "sms"], "name one template"],
    [["cart", "cod"], "Did you mean code?"],
  ] as const)
    expect(await run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("the API and the command agree on recent deliveries, with the profile that each was sent with", async () => {
  await api.post("/v1/people", { id: "1", attributes: { email: "ada@example.com", first_name: "Ada" } });
  await api.finished((await api.post("/v1/sends", { template: "shipped", to: { id: "1" }, trigger: { order: 7 } })).id);
  await api.post("/v1/people", { id: "1", attributes: { first_name: "Augusta" } });
  writeFiles(api.dir, {
    "templates/shipped/email.html": "<p>Hello {{ customer.first_name }}, parcel {{ trigger.order }} has left.</p>",
  });

  const options = { cwd: api.dir, env: { DATABASE_URL: api.dearly.db.url } };
  const printed = await runHere(["diff", "shipped", "--recent", "10", "--json"], options);
  const answer = await api.post("/v1/diff", { template: "shipped", recent: 10 });
  expect(JSON.parse(printed.stdout)).toEqual(answer);
  expect(answer.groups).toMatchObject([
    { count: 1, changes: [{ lead: "Hello Ada,", removed: "order", added: "parcel" }] },
  ]);

  writeFiles(api.dir, { "order.json": '{ "order": 8 }' });
  const stored = await runHere(
    ["diff", "shipped", "--where", "all", "--data", "order.json", "--against", "1"],
    options,
  );
  expect(stored).toMatchObject({ status: 0, stdout: expect.stringContaining("Hello Augusta, [-order-] {+parcel+} 8") });
  const every = await runHere(["diff", "--recent", "10", "--json"], options);
  expect(JSON.parse(every.stdout)).toEqual({ template: "shipped", ...answer });
  for (const body of [{}, { recent: 1, to: "ada@example.com" }])
    expect((await api.call("POST", "/v1/diff", { template: "shipped", ...body })).body.code).toBe("invalid_input");
});
