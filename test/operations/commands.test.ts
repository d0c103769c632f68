import { existsSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { readEnvironment } from "../../shared/config/environment.js";
import { salvageProject } from "../../shared/config/salvage.js";
import { runHere, useServers } from "../cli/harness.js";
import { freePort } from "../support/ports.js";
import { makeProject, writeFiles } from "../support/project.js";
import { query } from "../support/sql.js";
import { NOTICE, SEND } from "./project.js";

const servers = useServers();

it("a send goes out while Redis is down, with a warning that holds no password, and doctor fails", async () => {
  const { dearly } = await servers.newProject(NOTICE, { REDIS_URL: `redis://:hunter2@127.0.0.1:${await freePort()}` });
  const { status, stderr } = await dearly(...SEND);
  expect([status, servers.smtp.received.length]).toEqual([0, 2]);
  expect(stderr).toMatch(/Cannot use Redis.*Check REDIS_URL/);
  expect(stderr).not.toContain("hunter2");
  expect(await dearly("doctor")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/queue .*Cannot use Redis/),
  });
});

it("the same send is new after 22 hours, so that a daily job sends on the day that clocks go forward", async () => {
  const { env, dearly } = await servers.newProject(NOTICE);
  await dearly(...SEND);
  const after = async (age: string) => {
    await query(env.DATABASE_URL, "UPDATE sends SET created_at = now() - $1::interval", [age]);
    await query(env.DATABASE_URL, "UPDATE deliveries SET finished_at = now() - $1::interval", [age]);
    return { ...(await dearly(...SEND)), received: servers.smtp.received.length };
  };
  expect(await after("21:55")).toMatchObject({ received: 2, stderr: expect.stringContaining("No one gets it twice") });
  expect(await after("22:05")).toMatchObject({ received: 4, stderr: expect.not.stringContaining("They got it") });
});

it("doctor says what retention alone leaves", async () => {
  const { json } = await servers.newProject({ "dearly.yaml": "retention: 90d\njourney_retention: 1 day" });
  expect((await json("doctor")).checks).toContainEqual({
    check: "retention",
    status: "warning",
    detail: expect.stringMatching(/set event_retention\.$/),
  });
});

describe("with wrong settings", () => {
  it("a send can be found, paused and cancelled, and a backup taken, but nothing is sent", async () => {
    const { cwd, env, json } = await servers.newProject(NOTICE);
    const { id } = await json(...SEND, "--detach");
    writeFiles(cwd, {
      ".env": `DB=${env.DATABASE_URL}`,
      "dearly.yaml": "providers:\n  mail: { type: smtp\n\thost: [\ndatabase_url: ${DB}\nretention: often",
    });
    const dearly = (...args: string[]) => runHere(args, { cwd, env: { SMTP_URL: env.SMTP_URL } });

    expect((await dearly("sends")).stdout).toContain(id);
    expect(await dearly("pause", id)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("is paused"),
      stderr: expect.stringContaining("The settings are wrong"),
    });
    expect((await dearly("backup", "now.gz")).status).toBe(0);
    expect(existsSync(join(cwd, "now.gz"))).toBe(true);
    expect((await dearly("suppressions", "add", "pia@example.org")).status).toBe(0);
    expect([(await dearly("resume", id)).status, (await dearly(...SEND)).status]).toEqual([2, 2]);
    expect((await dearly("cancel", id)).stdout).toContain("is cancelled");
    expect(existsSync(join(cwd, ".dearly"))).toBe(false);
  });

  const URL = "postgres://db.example.org/mail";
  it.each([
    ["port: many", { DATABASE_URL: URL, PORT: "none" }, URL],
    ["\0\0 not text", { DATABASE_URL: URL }, URL],
    [`plugins: [gone.mjs]\ndatabase_url:\n  ${URL}`, {}, URL],
    [`{ database_url: "${URL}", colour: red }`, {}, URL],
    ["timezone: Mars\n# database_url: postgres://old/db", {}, ".dearly"],
    ["data_dir: kept\nproviders: {", {}, "kept"],
    // In each of these, the folder's embedded database may be the wrong one.
    [`databse_url: ${URL}`, {}, undefined],
    ["api:\n  database_url: ${DB}", { DB: URL }, undefined],
    ["database_url: ${UNSET}", {}, undefined],
    [`database_url: "${URL}`, {}, undefined],
    [`database_url: ${URL}\ndatabase_url: ${URL}2`, {}, undefined],
    ["port: 1", { DATABASE_URL: "mysql://db" }, undefined],
    ["data_dir: [", {}, undefined],
    ["data_dir: absent\nport: many", {}, undefined],
  ])("%j, with %j, has the database %s", async (yaml, env, place) => {
    const dir = makeProject({ "dearly.yaml": yaml, ".dearly/database/port": "", "kept/database/port": "" });
    const project = await salvageProject(dir, env);
    expect(project && (project.databaseUrl ?? project.dataDir.slice(dir.length + 1))).toBe(place);
  });
});

describe("a .env that is not UTF-8", () => {
  const read = (text: string, encoding: string) =>
    readEnvironment(makeProject({ ".env": iconv.encode(`PORT=1\r\n${text}\r\n`, encoding) }), {});

  it.each([
    ["山田", "shift_jis"],
    ["pass表word", "shift_jis"],
    ["ソ", "shift_jis"],
    ["ﾀﾅｶ", "shift_jis"],
    ["東京", "euc-jp"],
    ["密", "gbk"],
    ["商店", "big5"],
    ["암호", "euc-kr"],
    ["ключ", "windows-1251"],
    ["hasło", "windows-1250"],
  ])("is refused with %s in %s", async (value, encoding) => {
    await expect(read(`SECRET=${value}`, encoding)).rejects.toThrow(/\.env is not in UTF-8, and line 2 .* as UTF-8/);
  });

  it("is read when it is plainly Western, or only its comments are not", async () => {
    expect((await read("SHOP=Größe à São João £5", "windows-1252")).SHOP).toBe("Größe à São João £5");
    expect(await read("# 山田\r\nSHOP=yamada", "shift_jis")).toEqual({ PORT: "1", SHOP: "yamada" });
  });
});
