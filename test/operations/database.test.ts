import { chmodSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { generate } from "selfsigned";
import { describe, expect, it, onTestFinished } from "vitest";
import { retryTransient } from "../../shared/pipeline/runtime/timing.js";
import { connect, isTransientError } from "../../shared/store/database.js";
import { migrationFault } from "../../shared/store/schema.js";
import { runHere, useServers } from "../cli/harness.js";
import { needs } from "../support/needs.js";
import { hasPgBouncer, startPgBouncer } from "../support/pgbouncer.js";
import { freePort } from "../support/ports.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";
import { NOTICE, SEND } from "./project.js";

const servers = useServers({ migrated: false });
const recipients = () => servers.smtp.received.map(({ to }) => to[0]);
const schemasWithTables = async (url: string) =>
  (await query(url, "SELECT schemaname FROM pg_tables WHERE tablename = 'suppressions'")).map((row) => row.schemaname);
const withUrl = (url: string, changes: Partial<URL>) => Object.assign(new URL(url), changes).href;

/** What `sends` says of a database that it cannot use. */
async function refusal(DATABASE_URL: string): Promise<string> {
  const { status, stderr } = await runHere(["sends"], { cwd: makeProject(), env: { DATABASE_URL } });
  expect({ status, stderr }).toMatchObject({ status: 2 });
  expect(stderr).not.toMatch(/DEARLY_LOG_LEVEL|that the server is running/);
  return stderr.replace(/\s+/g, " ");
}

describe.runIf(needs("pgbouncer", hasPgBouncer, "connection poolers"))("behind PgBouncer", () => {
  async function pooled(url: string, settings: Record<string, string | number>): Promise<string> {
    const pooler = await startPgBouncer(url, settings);
    onTestFinished(pooler.stop);
    return pooler.url;
  }

  it.each([
    { pool_mode: "transaction" },
    { pool_mode: "transaction", server_round_robin: 1 },
    { pool_mode: "statement" },
  ])("%j is refused, with one server connection or many, and nothing is made", async (settings) => {
    const direct = await servers.postgres.createDatabase();
    const url = await pooled(direct, settings);
    expect(await refusal(url)).toMatch(/pooler, such as PgBouncer.*pool_mode = session/);
    await Promise.all([1, 2, 3, 4].map(() => query(url, "SELECT pg_sleep(0.1)")));
    expect(await refusal(url)).toContain("PgBouncer");
    expect(await schemasWithTables(direct)).toEqual([]);
  });

  it("session mode works, command after command, and a suppressed address gets nothing", async () => {
    const { cwd, env } = await servers.newProject(NOTICE);
    const DATABASE_URL = await pooled(env.DATABASE_URL, { pool_mode: "session" });
    const dearly = (...args: string[]) => runHere(args, { cwd, env: { ...env, DATABASE_URL } });
    expect(await dearly("doctor")).toMatchObject({ status: 0 });
    await dearly("suppressions", "add", "pia@example.org");
    expect(await dearly(...SEND)).toMatchObject({ status: 0 });
    expect(recipients()).toEqual(["noor@example.org"]);
    expect(await schemasWithTables(env.DATABASE_URL)).toEqual(["public"]);
  });
});

describe("Dearly's tables", () => {
  it.each(["bullmq", "reports, public", "nowhere"])("are not made again when the search path is %s", async (path) => {
    const { env, dearly } = await servers.newProject();
    await dearly("sends");
    await query(env.DATABASE_URL, "CREATE SCHEMA reports; CREATE SCHEMA IF NOT EXISTS bullmq");
    const options = encodeURIComponent(`-c search_path=${path.replace(" ", "")}`);
    expect(await refusal(`${env.DATABASE_URL}&options=${options}`)).toMatch(/schema public.*search_path/);
    expect(await schemasWithTables(env.DATABASE_URL)).toEqual(["public"]);
  });

  it("may live in a schema of the user's choice, and doctor finds a stray copy", async () => {
    const { cwd, env } = await servers.newProject();
    await query(env.DATABASE_URL, "CREATE SCHEMA mail; CREATE SCHEMA bullmq; CREATE TABLE bullmq.dearly_migrations ()");
    const DATABASE_URL = `${env.DATABASE_URL}&options=-c%20search_path%3Dmail`;
    const { stdout } = await runHere(["doctor", "--json"], { cwd, env: { ...env, DATABASE_URL } });
    expect(await schemasWithTables(env.DATABASE_URL)).toEqual(["mail"]);
    expect(stdout).toContain("The schema bullmq has a second set");
  });
});

describe("a database that cannot be used", () => {
  it("for want of rights names the grants, which are enough", async () => {
    const { cwd, env } = await servers.newProject(NOTICE);
    const name = new URL(env.DATABASE_URL).pathname.slice(1);
    await query(
      env.DATABASE_URL,
      `CREATE ROLE "Post Room" LOGIN PASSWORD 'stamp'; REVOKE TEMP ON DATABASE ${name} FROM public`,
    );
    const DATABASE_URL = withUrl(env.DATABASE_URL, { username: "Post Room", password: "stamp" });
    const [grants] = /GRANT.*"/.exec(await refusal(DATABASE_URL))!;
    await query(env.DATABASE_URL, grants);
    expect(await runHere(["doctor"], { cwd, env: { ...env, DATABASE_URL } })).toMatchObject({ status: 0 });
  });

  it("names its cause and the fix", async () => {
    const { url } = servers.postgres;
    await query(url, "CREATE DATABASE western ENCODING LATIN1 LOCALE_PROVIDER libc LOCALE 'C' TEMPLATE template0");
    const taken = await servers.postgres.createDatabase();
    await query(taken, "CREATE TABLE people (name text)");
    const cases: [string, RegExp][] = [
      [withUrl(url, { pathname: "western" }), /encoding is LATIN1.*CREATE DATABASE name ENCODING 'UTF8'/],
      [withUrl(url, { pathname: "absent" }), /"absent" does not exist. Create it/],
      [withUrl(url, { password: "guess" }), /Check the user and password/],
      [withUrl(url, { search: "sslmode=require" }), /does not support SSL.*sslmode=disable/],
      [withUrl(url, { search: "sslrootcert=/no/ca.pem" }), /\/no\/ca\.pem.*sslrootcert/],
      [`${taken}&options=-c%20default_transaction_read_only%3Don`, /read-only.*replica/],
      [taken, /"people" already exists.*a database of its own/],
    ];
    for (const [wrong, message] of cases) expect(await refusal(wrong)).toMatch(message);
  });

  it("names the least version, when an older server fails a migration", () => {
    const error = Object.assign(new Error("syntax error"), { code: "42601" });
    const placement = { encoding: "UTF8", user: "u", database: "d", schema: "public", installedIn: [] };
    expect(migrationFault(error, { ...placement, version: "12.20" })).toMatchObject({
      message: expect.stringContaining("PostgreSQL 12.20. Upgrade it to 15 or later"),
    });
    expect(migrationFault(error, { ...placement, version: "15.1" })).toBe(error);
  });
});

// The embedded server is built without TLS, so the pooler stands in front of it with the certificate.
it.runIf(needs("pgbouncer", hasPgBouncer, "a private certificate authority"))(
  "a private authority is named, with two fixes that work",
  async () => {
    const ca = await generate([{ name: "commonName", value: "Own CA" }], {
      algorithm: "sha256",
      extensions: [{ name: "basicConstraints", cA: true }],
    });
    const { cert, private: key } = await generate([{ name: "commonName", value: "localhost" }], {
      algorithm: "sha256",
      ca: { key: ca.private, cert: ca.cert },
      extensions: [
        {
          name: "subjectAltName",
          altNames: [
            { type: 2, value: "localhost" },
            { type: 7, ip: "127.0.0.1" },
          ],
        },
      ],
    });
    const files = { "ca.pem": ca.cert, "cert.pem": cert, "key.pem": key };
    const dir = makeProject(files, "/tmp");
    for (const name of ["", ...Object.keys(files)]) chmodSync(join(dir, name), 0o755);
    const pooler = await startPgBouncer(await servers.postgres.createDatabase(), {
      client_tls_sslmode: "require",
      client_tls_cert_file: join(dir, "cert.pem"),
      client_tls_key_file: join(dir, "key.pem"),
    });
    onTestFinished(pooler.stop);

    expect(await refusal(pooler.url)).toContain("Add sslmode=require");
    expect(await refusal(withUrl(pooler.url, { search: "sslmode=require" }))).toMatch(
      /not trust.*sslrootcert=.*no-verify/,
    );
    for (const search of [`sslmode=require&sslrootcert=${join(dir, "ca.pem")}`, "sslmode=no-verify"]) {
      const env = { DATABASE_URL: withUrl(pooler.url, { search }) };
      expect(await runHere(["sends", "--json"], { cwd: dir, env })).toEqual({ status: 0, stdout: "", stderr: "" });
    }
  },
);

it("a mistake in the code surfaces at once, and an outage is waited out", async () => {
  const db = await connect(servers.postgres.url);
  onTestFinished(() => db.close());
  const mistakes: (() => unknown)[] = [
    () => (undefined as never as { connection: 1 }).connection,
    () => Buffer.from(1 as never),
    () => new URL("connect"),
    () => db.rows("SELECT $1::json", [{ size: 1n }]),
    () => db.rows("SELECT $1::int, $2::int", [1]),
    () => import("node:fs/promises").then((fs) => fs.readFile("/no/such/file")),
  ];
  for (const mistake of mistakes) {
    let tries = 0;
    const work = () => (++tries > 1 ? Promise.resolve() : db.transaction(async () => void (await mistake())));
    await expect(retryTransient(pino({ level: "silent" }), work), String(mistake)).rejects.toThrow();
  }

  const session = await db.session();
  const faultOf = (work: Promise<unknown>) => work.then(undefined, (error: unknown) => error);
  const outages = [
    await faultOf(session.rows("SELECT pg_terminate_backend(pg_backend_pid())")),
    await faultOf(session.rows("SELECT 1")),
    await faultOf(session.rows("SELECT 1")),
    await faultOf(query(`postgres://nobody@127.0.0.1:${await freePort()}/none`, "SELECT 1")),
    await faultOf(query(`postgres://nobody@/none?host=${makeProject()}`, "SELECT 1")),
  ];
  expect(outages.filter((error) => !isTransientError(error))).toEqual([]);
});
