import { chmodSync } from "node:fs";
import { join } from "node:path";
import { spawnProgram } from "./cli.js";
import { ORDINARY_USER } from "./installation.js";
import { findProgram } from "./needs.js";
import { freePort } from "./ports.js";
import { makeProject } from "./project.js";

const program = findProgram("pgbouncer");
export const hasPgBouncer = program !== undefined;

/** A PgBouncer of its own on loopback, in front of one database. `settings` go into its [pgbouncer] section. */
export async function startPgBouncer(databaseUrl: string, settings: Record<string, string | number>) {
  const url = new URL(databaseUrl);
  const port = await freePort();
  const own = { listen_addr: "127.0.0.1", listen_port: port, unix_socket_dir: "", auth_type: "any", ...settings };
  const lines = [
    "[databases]",
    `${url.pathname.slice(1)} = host=127.0.0.1 port=${url.port} user=${url.username} password=${url.password}`,
    "[pgbouncer]",
    ...Object.entries(own).map(([name, value]) => `${name} = ${value}`),
  ];
  // It refuses to run as root, whose own temporary folder another user may not reach.
  const cwd = makeProject({ "pgbouncer.ini": lines.join("\n") }, "/tmp");
  chmodSync(cwd, 0o755);
  chmodSync(join(cwd, "pgbouncer.ini"), 0o644);
  const pooler = spawnProgram(program!, ["pgbouncer.ini"], { cwd, ...ORDINARY_USER });
  await pooler.waitForOutput(/process up/);
  url.port = String(port);
  return { url: url.href, stop: async () => void (await pooler.stop("SIGKILL")) };
}
