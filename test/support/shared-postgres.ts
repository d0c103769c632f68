import { inject } from "vitest";
import { defineProject } from "../../shared/config/project.js";
import { openDearly } from "../../shared/pipeline/runtime/open.js";
import { startPostgres, type TestPostgres } from "./postgres.js";
import { query } from "./sql.js";

export interface BorrowedPostgres extends TestPostgres {
  /** The URL of a new database that has Dearly's tables, and a signing key of its own. `url` is one too. */
  createMigrated(): Promise<string>;
}

let kept: Promise<{ server: TestPostgres; template: string }> | undefined;

async function startKept() {
  const server = await startPostgres(inject("serversFolder"));
  // Each connection would otherwise hash the password 4,096 times.
  await query(server.url, `SET scram_iterations = 1; ALTER ROLE dearly PASSWORD '${new URL(server.url).password}'`);
  const template = await server.createDatabase();
  const dearly = await openDearly(defineProject({ database_url: template }));
  await dearly.queue.check();
  await dearly.close();
  return { server, template };
}

/**
 * The server that this process keeps from file to file, which saves starting one and running the migrations. Files
 * that run at the same time never share one, so a test may restart it or read its locks. `stop` drops the databases.
 */
export async function borrowPostgres(): Promise<BorrowedPostgres> {
  const { server, template } = await (kept ??= startKept());
  const made: string[] = [];

  async function createDatabase(copyOf?: string): Promise<string> {
    const url = await server.createDatabase(copyOf);
    made.push(new URL(url).pathname.slice(1));
    return url;
  }
  async function createMigrated(): Promise<string> {
    const url = await createDatabase(template);
    await query(url, "UPDATE secrets SET value = encode(sha256(uuid_send(gen_random_uuid())), 'hex') WHERE name = $1", [
      "signing_key",
    ]);
    return url;
  }
  return {
    url: await createMigrated(),
    createDatabase,
    createMigrated,
    restart: server.restart,
    async stop() {
      for (const name of made.splice(0)) await query(server.url, `DROP DATABASE ${name} WITH (FORCE)`);
    },
  };
}
