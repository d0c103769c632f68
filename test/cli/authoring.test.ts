import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { makeProject, writeFiles } from "../support/project.js";
import { runHere, useServers } from "./harness.js";
import { NOTE } from "./projects.js";

const servers = useServers();

function offline(files = {}) {
  const cwd = makeProject(files);
  return { cwd, dearly: (...args: string[]) => runHere(args, { cwd }) };
}

describe("init", () => {
  test("makes a project that passes a strict check", async () => {
    const { cwd, dearly } = offline();
    expect((await dearly("init", "my shop")).stdout).toContain("cd 'my shop'");
    const { status, stdout } = await runHere(["check", "--strict"], { cwd: join(cwd, "my shop") });
    expect([status, stdout]).toEqual([0, expect.stringContaining("No problems")]);

    const { "yaml.schemas": schemas } = JSON.parse(readFileSync(join(cwd, "my shop/.vscode/settings.json"), "utf8"));
    expect(Object.keys(schemas).filter((path) => existsSync(join(cwd, "my shop", path)))).toHaveLength(4);
  });

  test("overwrites nothing", async () => {
    const { cwd, dearly } = offline({ ...NOTE, ".env": "PORT=1" });
    expect((await dearly("init")).stdout).toContain("Kept as they were");
    expect(readFileSync(join(cwd, "people.csv"), "utf8")).toBe(NOTE["people.csv"]);
    expect(readFileSync(join(cwd, ".env"), "utf8")).toBe("PORT=1");
    expect(existsSync(join(cwd, "templates/welcome"))).toBe(false);
  });
});

test("a command below a project's folder names that folder, and makes no second database", async () => {
  const project = makeProject({ ...NOTE, "dearly.yaml": "" });
  const cwd = join(project, "templates/note");
  expect(await runHere(["suppressions", "add", "ada@example.com"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`inside the project ${project}.`),
  });
  expect(existsSync(join(cwd, ".dearly"))).toBe(false);
});

describe("check", () => {
  test("reports faults in place, with neither a database nor secrets", async () => {
    const { cwd, dearly } = offline({
      ...NOTE,
      "dearly.yaml": "database_url: ${PRODUCTION_DATABASE}\n",
      "templates/broken/template.yaml": 'sms:\n  body: "{{ customer.name | upcse }}"\n',
    });
    const { status, stdout } = await dearly("check", "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      problems: [{ severity: "error", file: "templates/broken/template.yaml", line: 2, column: expect.any(Number) }],
      contracts: { note: { required: ["customer.first_name"], optional: [] } },
    });
    expect((await dearly("check")).stdout).toMatch(/2 \| body: .*\n +\| +\^+\n.*upcase/);
    expect((await dearly("check", "templates/note/")).status).toBe(0);
    expect(existsSync(join(cwd, ".dearly"))).toBe(false);
  });

  test("prints a contract as JSON Schema", async () => {
    const { stdout } = await offline(NOTE).dearly("check", "note", "--schema");
    expect(JSON.parse(stdout)).toMatchObject({ properties: { customer: { required: ["first_name"] } } });
  });

  test("fails on a warning only with --strict", async () => {
    const marketing = NOTE["templates/note/template.yaml"].replace("transactional", "marketing");
    const { dearly } = offline({ ...NOTE, "templates/note/template.yaml": marketing });
    expect(await dearly("check")).toMatchObject({ status: 0, stdout: expect.stringContaining("no unsubscribe link") });
    expect((await dearly("check", "--strict")).status).toBe(1);
  });

  test("finds a campaign's mistakes", async () => {
    const { dearly } = offline({ ...NOTE, "campaigns/hello.yaml": "trigger: broadcast\nsteps:\n  - send: nore\n" });
    const { problems } = JSON.parse((await dearly("check", "--json")).stdout);
    expect(problems).toMatchObject([{ code: "unknown_template", file: "campaigns/hello.yaml", line: 3 }]);
  });

  test("--detect names the dialect of a pasted file, or says that none fits", async () => {
    const { dearly } = offline({
      ...NOTE,
      "pasted.html": "{{ name | cast_titlecase }}",
      "odd.txt": "{{ name | zork }}",
    });
    expect((await dearly("check", "--detect", "pasted.html", "note")).stdout).toMatch(
      /dialect: cast\n[^]*note fits best with dialect: dearly/,
    );
    expect(await dearly("check", "--detect", "odd.txt")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("zork"),
    });
  });

  test("does not pass a folder that has no templates", async () => {
    expect(await offline().dearly("check")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("dearly init"),
    });
  });
});

describe("preview", () => {
  const files = {
    ...NOTE,
    "templates/note/template.yaml": `${NOTE["templates/note/template.yaml"]}sms:\n  body: "It’s {{ trigger.day }}"\n`,
    "context.json": JSON.stringify({ customer: { first_name: "Ada" }, trigger: { day: "Monday" } }),
  };

  test("shows each channel, and writes the email", async () => {
    const { cwd, dearly } = offline(files);
    const { status, stdout } = await dearly("preview", "note", "--data", "context.json", "--out", "out");
    expect(status).toBe(0);
    for (const part of ["For Ada", "It’s Monday", "UCS-2 · 1 segment", "U+2019"]) expect(stdout).toContain(part);
    expect(readFileSync(join(cwd, "out/note.html"), "utf8")).toContain("<p>Hello Ada</p>");
    expect(readFileSync(join(cwd, "out/note.eml"), "utf8")).toContain("Subject: For Ada");
    expect(existsSync(join(cwd, ".dearly"))).toBe(false);
  });

  test("fails where the sample lacks data", async () => {
    const { dearly } = offline(files);
    const { status, stdout } = await dearly("preview", "note", "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      messages: { email: { from: "desk@example.com", subject: "For Sam" } },
      problems: [{ code: "missing_data", channel: "sms", field: "body", path: "trigger.day", line: 6 }],
    });
    expect((await dearly("preview", "note", "--channel", "email")).status).toBe(0);
  });
});

describe("push and pull", () => {
  const BODY = "templates/note/email.html";

  test("move templates between folders, and lose no edit", async () => {
    const CAMPAIGN = "campaigns/news.yaml";
    const campaign = (wait: string) => `trigger: broadcast\nsteps: [{ wait: ${wait} }]\n`;
    const author = await servers.newProject({ ...NOTE, [CAMPAIGN]: campaign("1h") });
    const reader = await servers.newProject({}, { DATABASE_URL: author.env.DATABASE_URL });
    const readersCopy = () => [BODY, CAMPAIGN].map((path) => readFileSync(join(reader.cwd, path), "utf8"));
    expect(await author.lines("push")).toEqual([
      { kind: "template", name: "note", version: 1, changed: true },
      { kind: "campaign", name: "news", changed: true },
    ]);
    expect(await author.lines("push")).toMatchObject([{ version: 1, changed: false }, { changed: false }]);
    await reader.dearly("pull");
    expect(readersCopy()).toEqual([NOTE[BODY], campaign("1h")]);

    writeFiles(author.cwd, { [BODY]: "<p>Second</p>", [CAMPAIGN]: campaign("2h") });
    await author.dearly("push");
    expect(await reader.lines("pull")).toMatchObject([
      { version: 2, changed: true },
      { kind: "campaign", changed: true },
    ]);
    expect(readersCopy()).toEqual(["<p>Second</p>", campaign("2h")]);

    writeFiles(reader.cwd, { [BODY]: "<p>Mine</p>", "templates/note/email.txt": "Mine", [CAMPAIGN]: campaign("3h") });
    const refused = await reader.dearly("pull");
    expect([refused.status, readersCopy()]).toEqual([2, ["<p>Mine</p>", campaign("3h")]]);
    expect(refused.stderr).toContain(`${BODY}, templates/note/email.txt, ${CAMPAIGN}`);
    await reader.dearly("pull", "--force");
    expect(readersCopy()).toEqual(["<p>Second</p>", campaign("2h")]);
  });

  test("store nothing when one template is broken", async () => {
    const { dearly } = await servers.newProject({
      ...NOTE,
      "templates/zed/template.yaml": 'sms: { body: "{% if %}" }',
    });
    expect((await dearly("push")).status).toBe(2);
    expect((await dearly("pull")).stderr).toContain("No template is stored");
  });
});
