import { execFileSync, spawnSync } from "node:child_process";
import { chownSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { buildServer } from "../../services/api/server.js";
import { defineProject, openDearly } from "../../shared/index.js";
import { runHere, useServers } from "../cli/harness.js";
import { ORDINARY_USER } from "../support/installation.js";
import { copyEmptyCluster, startPostgres } from "../support/postgres.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";

const servers = useServers();
const KEY = "a-key-for-the-disk-tests";

/** Mounts a file system in memory on a new folder, if this user may. */
function mountDisk(megabytes: number): { dir: string; unmount(): void } | undefined {
  const dir = makeProject({}, "/tmp");
  if (spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes}m,mode=755`, "tmpfs", dir]).status !== 0) return;
  return { dir, unmount: () => void execFileSync("umount", ["--lazy", dir]) };
}

/** Takes all the space that is left, and gives a way to free it. */
function fill(dir: string, megabytes: number): () => void {
  const file = join(dir, "ballast");
  expect(() => writeFileSync(file, Buffer.alloc(megabytes * 2 ** 20))).toThrow("ENOSPC");
  return () => rmSync(file);
}

async function apiOn(url: string) {
  const dearly = await openDearly(defineProject({ database_url: url, api_key: KEY, log_level: "silent" }));
  const api = await buildServer(dearly);
  onTestFinished(() => api.close().then(() => dearly.close()));
  const headers = { authorization: `Bearer ${KEY}` };
  return {
    ready: () => api.inject("/readyz"),
    identify: () => api.inject({ method: "POST", url: "/v1/people", headers, payload: { id: "kofi" } }),
  };
}

it("the server's code for a full disk is named by the API and the command line", async () => {
  const { env, dearly } = await servers.newProject();
  const { identify } = await apiOn(env.DATABASE_URL);
  await query(
    env.DATABASE_URL,
    `CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
     CREATE TRIGGER no_room BEFORE INSERT ON people EXECUTE FUNCTION no_room();
     CREATE TRIGGER no_room BEFORE INSERT ON suppressions EXECUTE FUNCTION no_room()`,
  );
  expect((await identify()).json()).toMatchObject({ status: 503, detail: expect.stringMatching(/disk .* is full/) });
  expect((await dearly("suppressions", "add", "kofi@example.org")).stderr).toMatch(/disk .* is full.*Free some/);
});

// No package can give the right to mount, so this is the one thing that CI may skip.
const trial = mountDisk(1);
trial?.unmount();
if (!trial) process.stderr.write("Skipping a real full disk: it needs the right to mount a tmpfs.\n");

describe.runIf(trial)("a real full disk", () => {
  it("fails writes, /readyz and doctor by name, until there is room again", async () => {
    const { dir, unmount } = mountDisk(24)!;
    const space = join(dir, "space");
    mkdirSync(space, { mode: 0o700 });
    if (ORDINARY_USER.uid !== undefined) chownSync(space, ORDINARY_USER.uid, ORDINARY_USER.gid!);
    const { url, stop } = await startPostgres();
    onTestFinished(() => stop().finally(unmount));
    await query(url, `CREATE TABLESPACE small LOCATION '${space}'`);
    await query(url, "CREATE DATABASE cramped TABLESPACE small");
    const DATABASE_URL = url.replace("/postgres?", "/cramped?");
    const doctor = () => runHere(["doctor"], { cwd: makeProject(), env: { DATABASE_URL, SMTP_URL: servers.smtp.url } });
    const { ready, identify } = await apiOn(DATABASE_URL);
    expect([(await ready()).statusCode, (await doctor()).status]).toEqual([200, 0]);

    const free = fill(dir, 24);
    const named = { status: 503, detail: expect.stringMatching(/disk .* is full/) };
    expect([(await identify()).json(), (await ready()).json()]).toMatchObject([named, named]);
    expect(await doctor()).toMatchObject({ status: 1, stdout: expect.stringMatching(/database .*disk .* is full/) });

    free();
    expect([(await identify()).statusCode < 300, (await ready()).statusCode]).toEqual([true, 200]);
  });

  it("is named when it keeps the embedded server from starting, and doctor warns before that", async () => {
    const { dir, unmount } = mountDisk(100)!;
    onTestFinished(unmount);
    mkdirSync(join(dir, "database"));
    await copyEmptyCluster(join(dir, "database"));
    const dearly = (command: string) => runHere([command], { cwd: makeProject(), env: { DEARLY_DATA_DIR: dir } });
    expect((await dearly("doctor")).stdout).toMatch(/has only \d+ MiB free/);
    fill(dir, 100);
    expect(await dearly("sends")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`disk of ${dir} is full`),
    });
  });
});
