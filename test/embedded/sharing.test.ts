import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { claimFile, takeClaim } from "../../shared/store/embedded/claim.js";
import { runsWith } from "../../shared/store/embedded/processes.js";
import { startEmbedded } from "../../shared/store/embedded/server.js";
import { modeOf } from "../support/installation.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { hold, keeperClaim, postgresPid, usedDataDir } from "./helpers.js";

const remember = (url) => query(url, "CREATE TABLE kept AS SELECT 42 AS answer");
const recall = async (url) => (await query(url, "SELECT answer FROM kept"))[0].answer;
const postgresRuns = (pid) => runsWith(pid, "postgres");

async function start(dataDir) {
  const server = await startEmbedded(dataDir);
  onTestFinished(() => server.release());
  return server;
}

describe("sharing", () => {
  test("four that start at once in a new folder get one server", async () => {
    const dataDir = join(makeProject(), ".dearly");
    const holders = await Promise.all([hold(dataDir), hold(dataDir), hold(dataDir), start(dataDir)]);
    expect(new Set(holders.map(({ url }) => url)).size).toBe(1);
    expect(await query(holders[0].url, "SELECT upper('é') AS text")).toEqual([{ text: "É" }]);
    expect(readFileSync(join(dataDir, ".gitignore"), "utf8")).toBe("*\n");
  });

  test("the first to leave does not stop it, and the last does", async () => {
    const dataDir = await usedDataDir();
    const first = await hold(dataDir);
    const second = await start(dataDir);
    const pid = postgresPid(dataDir);
    await remember(first.url);

    expect((await first.stop()).status).toBe(0);
    expect(await recall(second.url)).toBe(42);
    expect(postgresPid(dataDir)).toBe(pid);

    await second.release();
    expect(postgresRuns(pid)).toBe(false);
    expect(await recall((await start(dataDir)).url)).toBe(42);
  });

  test("one that arrives while the last is leaving gets a server", async () => {
    const dataDir = await usedDataDir();
    let server = await start(dataDir);
    await remember(server.url);
    for (let round = 0; round < 3; round++) {
      [, server] = await Promise.all([server.release(), start(dataDir)]);
      expect(await recall(server.url)).toBe(42);
    }
  });

  test("Ctrl-C, which a terminal sends to the whole process group, leaves the server to the worker", async () => {
    const dataDir = await usedDataDir();
    const worker = await hold(dataDir, { detached: true });
    const before = [postgresPid(dataDir), keeperClaim(dataDir).pid];
    process.kill(-worker.child.pid!, "SIGINT");
    await worker.waitForOutput(/draining/);
    await remember(worker.url);
    expect([postgresPid(dataDir), keeperClaim(dataDir).pid]).toEqual(before);
  });

  test("a copy of a folder in use gets a server of its own", async () => {
    const dataDir = await usedDataDir();
    const original = await start(dataDir);
    // The first connection renames some files, which must not happen in the middle of the copy.
    await query(original.url, "SELECT 1");
    const copy = join(makeProject(), ".dearly");
    cpSync(dataDir, copy, { recursive: true });

    await remember((await start(copy)).url);
    await expect(recall(original.url)).rejects.toThrow('"kept" does not exist');
  });

  test("a folder that another machine keeps is refused", async () => {
    const dataDir = await usedDataDir();
    const folder = join(dataDir, "database");
    const claim = { host: "elsewhere", folder: "0-0", pid: 1, port: 0, token: "theirs" };
    const heartbeat = () => writeFileSync(claimFile(folder, 1), JSON.stringify(claim));
    heartbeat();
    const beating = setInterval(heartbeat, 100);
    onTestFinished(() => clearInterval(beating));
    await expect(startEmbedded(dataDir)).rejects.toThrow(/in use on elsewhere.*DATABASE_URL/);
  });

  test("a claim that was overtaken is no claim", () => {
    const folder = makeProject();
    const take = (number) => takeClaim(folder, number, { host: "", folder: "", pid: 1, port: 0, token: "t" });
    expect([take(1), take(1), take(2), take(1)]).toEqual([true, false, true, false]);
  });
});

describe("after kill -9", () => {
  test("of the last process, the server stops by itself", async () => {
    const dataDir = await usedDataDir();
    const holder = await hold(dataDir);
    const [pid, keeper] = [postgresPid(dataDir), keeperClaim(dataDir).pid];
    await holder.stop("SIGKILL");
    await waitFor(() => !postgresRuns(pid) && !runsWith(keeper, "keeper"));
    expect(existsSync(join(dataDir, "database/data/postmaster.pid"))).toBe(false);
  });

  test.each([
    ["PostgreSQL", postgresPid],
    ["the keeper", (dataDir) => keeperClaim(dataDir).pid],
  ])("of %s, the server comes back at the same address under those who use it", async (_, victimOf) => {
    const dataDir = await usedDataDir();
    const { url } = await hold(dataDir);
    const pid = postgresPid(dataDir);
    await remember(url);
    process.kill(victimOf(dataDir), "SIGKILL");
    await waitFor(() => postgresPid(dataDir) !== pid);
    expect(await waitFor(() => recall(url))).toBe(42);
  });

  test.each([
    ["all but PostgreSQL", false],
    ["everything", true],
  ])("of %s, the next start finds what was committed", async (_, withPostgres) => {
    const dataDir = await usedDataDir();
    const holder = await hold(dataDir);
    await remember(holder.url);
    const pid = postgresPid(dataDir);
    // Frozen first, or it would start a new keeper.
    holder.child.kill("SIGSTOP");
    process.kill(keeperClaim(dataDir).pid, "SIGKILL");
    if (withPostgres) process.kill(pid, "SIGKILL");
    await holder.stop("SIGKILL");

    expect(await recall((await start(dataDir)).url)).toBe(42);
    expect(postgresRuns(pid)).toBe(false);
  });

  test("and a reboot, a process that now has the old id is left alone", async () => {
    const dataDir = await usedDataDir();
    writeFileSync(join(dataDir, "database/data/postmaster.pid"), `${process.pid}\n`);
    writeFileSync(claimFile(join(dataDir, "database"), 1), "");
    expect(await query((await start(dataDir)).url, "SELECT 1 AS one")).toEqual([{ one: 1 }]);
  });
});

describe("the server", () => {
  test("is durable, listens on loopback only, and wants its generated password", async () => {
    const dataDir = await usedDataDir();
    const { url } = await start(dataDir);
    const names = ["fsync", "synchronous_commit", "full_page_writes", "listen_addresses", "unix_socket_directories"];
    const settings = await query(url, "SELECT current_setting(name) AS value FROM unnest($1::text[]) name", [names]);
    expect(settings.map(({ value }) => value)).toEqual(["on", "on", "on", "127.0.0.1", ""]);

    const { password } = new URL(url);
    expect(password).toMatch(/^[0-9a-f]{48}$/);
    await expect(query(url.replace(password, "wrong"), "SELECT 1")).rejects.toThrow("password authentication failed");
    expect(modeOf(join(dataDir, "database/data/dearly-password"))).toBe("600");
  });

  test("tells its address to no one who lacks the keeper's token", async () => {
    const dataDir = await usedDataDir();
    await start(dataDir);
    const stranger = connect(keeperClaim(dataDir).port, "127.0.0.1");
    stranger.write("a guess\n");
    expect(await stranger.toArray()).toEqual([]);
  });

  test("refuses a folder of another major version, and leaves it as it is", async () => {
    const dataDir = await usedDataDir();
    const versionFile = join(dataDir, "database/data/PG_VERSION");
    writeFileSync(versionFile, "17\n");
    await expect(startEmbedded(dataDir)).rejects.toMatchObject({
      code: "invalid_config",
      message: expect.stringMatching(/made by PostgreSQL 17, and this Dearly embeds PostgreSQL 18.*dearly backup/),
    });
    expect(readFileSync(versionFile, "utf8")).toBe("17\n");
  });

  test("that cannot start says why", async () => {
    const dataDir = await usedDataDir();
    writeFileSync(join(dataDir, "database/data/postgresql.auto.conf"), "no_such_setting = 1\n");
    await expect(startEmbedded(dataDir)).rejects.toThrow(/did not start[^]*no_such_setting/);
  });
});
