import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { writeBackup } from "../../shared/store/backup/write.js";
import { connect } from "../../shared/store/database.js";
import { runHere, useServers } from "../cli/harness.js";
import { NOTE } from "../cli/projects.js";
import { modeOf } from "../support/installation.js";
import { copyEmptyCluster } from "../support/postgres.js";
import { makeProject, writeFiles } from "../support/project.js";
import { query } from "../support/sql.js";

const servers = useServers({ migrated: false });
const SEND = ["send", "note", "--to", "people.csv"];

const SUMMED_COUNTS =
  "(SELECT source, campaign, state, sum(amount) FROM kept_counts GROUP BY 1, 2, 3 HAVING sum(amount) <> 0)";

async function everyRow(url: string) {
  const tables = await query(
    url,
    "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^(dearly_migrations|delivery_events_.*)$'",
  );
  const rowsOf = async ({ tablename }) => [
    tablename,
    await query(url, `SELECT t::text FROM ${tablename === "kept_counts" ? SUMMED_COUNTS : tablename} t ORDER BY 1`),
  ];
  const entries = [];
  for (const table of tables) entries.push(await rowsOf(table));
  return Object.fromEntries(entries);
}

async function backedUp(...commands: string[][]) {
  const project = await servers.newProject(NOTE);
  for (const args of commands) await project.dearly(...args);
  const file = join(project.cwd, "copy.gz");
  expect((await project.dearly("backup", file)).status).toBe(0);
  return { ...project, file };
}

test("a restore gives back every row exactly, and no id twice", async () => {
  const source = await servers.newProject(NOTE);
  await source.dearly("import", "people.csv");
  await source.dearly(...SEND);
  const awkward = String.raw`{"z": "line\nbreak \\ \" \u2028 😀", "a": 12345678901234567890.10, "n": null}`;
  await query(
    source.env.DATABASE_URL,
    "UPDATE sends SET context = $1::text::json, settings = $1::text::jsonb, topic = 'null'",
    [awkward],
  );
  await query(
    source.env.DATABASE_URL,
    String.raw`INSERT INTO uploads VALUES ('u', '', 3, now());
    INSERT INTO upload_parts VALUES ('u', 0, '\x00ff0a'); DELETE FROM people WHERE id = 3; CREATE TABLE not_ours (n int)`,
  );
  await source.dearly("backup", "copy.gz");
  expect(modeOf(join(source.cwd, "copy.gz"))).toBe("600");

  const target = await servers.newProject();
  // Having been looked at does not make a database used.
  await target.dearly("sends");
  expect((await target.dearly("restore", join(source.cwd, "copy.gz"))).status).toBe(0);
  const { not_ours: _, ...ours } = await everyRow(source.env.DATABASE_URL);
  expect(await everyRow(target.env.DATABASE_URL)).toEqual(ours);
  expect(await query(target.env.DATABASE_URL, "INSERT INTO people DEFAULT VALUES RETURNING id")).toEqual([{ id: "4" }]);
});

test("a project moves from the embedded server to an external one, and its send carries on there", async () => {
  const { cwd, dearly, json, env } = await servers.newProject({ ...NOTE, ".dearly/database/.keep": "" });
  await copyEmptyCluster(join(cwd, ".dearly/database"));
  const embedded = (...args: string[]) => runHere(args, { cwd, env: { SMTP_URL: env.SMTP_URL } });
  const { id } = JSON.parse((await embedded(...SEND, "--detach", "--json")).stdout);
  await embedded("backup", "move.gz");

  await dearly("restore", "move.gz", "--carry-on");
  expect(await json(...SEND)).toMatchObject({ id, counts: { sent: 2, failed: 1 } });
  expect(servers.smtp.received).toHaveLength(2);
});

test("a send that went on after the backup is paused, and not repeated", async () => {
  const source = await backedUp(
    [...SEND, "--detach"],
    ["send", "note", "--to", "fixed.csv", "--detach", "--at", "2099-01-01T09:00Z"],
  );
  const { id } = await source.json(...SEND);
  const target = await servers.newProject(NOTE);
  expect((await target.dearly("restore", source.file)).stdout).toMatch(new RegExp(`Paused 1 unfinished send[^]*${id}`));
  expect(await target.json(...SEND)).toMatchObject({ id, state: "paused" });
  expect(servers.smtp.received).toHaveLength(2);
});

test("a campaign is paused by a restore if it has a step due, which may have run since", async () => {
  const source = await servers.newProject(NOTE);
  await source.dearly("import", "people.csv");
  await query(
    source.env.DATABASE_URL,
    `INSERT INTO journeys (campaign, version_id, state, step, due_at)
     VALUES ('due', 1, 'waiting', 1, now()), ('later', 1, 'waiting', 2, now() + interval '1 day')`,
  );
  await source.dearly("backup", "now.gz");
  const target = await servers.newProject();
  expect((await target.dearly("restore", join(source.cwd, "now.gz"))).stdout).toMatch(
    /Paused 1 campaign[^]*due[^]*--resume/,
  );
  expect(await query(target.env.DATABASE_URL, "SELECT name FROM paused_campaigns")).toEqual([{ name: "due" }]);
});

test("a bad file, or a database in use, is refused and nothing changes", async () => {
  const source = await backedUp(["import", "people.csv"]);
  const bytes = readFileSync(source.file);
  const text = gunzipSync(bytes).toString();
  const target = await servers.newProject();
  const cases: [Uint8Array | string, RegExp][] = [
    [bytes.subarray(0, -30), /is damaged/],
    [gzipSync(text.replace(/.*ada@example.*\n/, "")), /is damaged \(rows are missing\)/],
    [gzipSync(text.replace('"migrations":[', '"migrations":[999,')), /newer Dearly/],
    ["email\nada@example.com\n", /not a file that "dearly backup" wrote/],
  ];
  for (const [content, message] of cases) {
    writeFiles(target.cwd, { "bad.gz": content });
    expect(await target.dearly("restore", "bad.gz")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
  expect(await everyRow(target.env.DATABASE_URL)).toEqual({});

  const before = await everyRow(source.env.DATABASE_URL);
  expect((await source.dearly("restore", source.file)).stderr).toContain("this one holds people");
  expect(await everyRow(source.env.DATABASE_URL)).toEqual(before);
  expect((await source.dearly("backup", source.file)).stderr).toContain("--force");
});

test("a backup that is interrupted leaves no file", async () => {
  const { env } = await backedUp(["import", "people.csv"]);
  const [folder, interrupt] = [makeProject(), new AbortController()];
  const db = await connect(env.DATABASE_URL);
  onTestFinished(() => db.close());
  const options = { signal: interrupt.signal, onProgress: () => interrupt.abort() };
  await expect(writeBackup(db, join(folder, "copy.gz"), options)).rejects.toThrow("it was interrupted");
  expect(readdirSync(folder)).toEqual([]);
});

test("a folder with no database gives no backup", async () => {
  const cwd = makeProject();
  expect(await runHere(["backup", "copy.gz"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("nothing to back up"),
  });
  expect(existsSync(join(cwd, "copy.gz"))).toBe(false);
});
