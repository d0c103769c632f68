import { afterAll, beforeAll, beforeEach, vi } from "vitest";
import { run } from "../../dist/services/cli/run.js";
import { bareEnvironment } from "../support/cli.js";
import { makeProject } from "../support/project.js";
import { type BorrowedPostgres, borrowPostgres } from "../support/shared-postgres.js";
import { startSmtp, type TestSmtp } from "../support/smtp.js";

function replaceEnvironment(env: Record<string, string | undefined>) {
  for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;
}

/** Runs a command line in this process, which saves loading Dearly anew for each. */
export async function runHere(
  args: string[],
  { cwd, env = {} }: { cwd: string; env?: Record<string, string | undefined> },
) {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text, done) => {
      output[name] += text;
      if (typeof done === "function") done();
      return true;
    }),
  );
  const before = { env: { ...process.env }, cwd: process.cwd(), onTerm: process.listeners("SIGTERM") };
  replaceEnvironment(bareEnvironment(env));
  process.chdir(cwd);
  try {
    await run(args);
    return { status: Number(process.exitCode ?? 0), ...output };
  } finally {
    process.exitCode = undefined;
    process.chdir(before.cwd);
    replaceEnvironment(before.env);
    for (const spy of spies) spy.mockRestore();
    // The test runner ends this process with SIGTERM.
    for (const listener of process.listeners("SIGTERM"))
      if (!before.onTerm.includes(listener)) process.off("SIGTERM", listener);
  }
}

export const jsonLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** PostgreSQL and an SMTP server for a test file, and projects that each get a database of their own. */
export function useServers({ migrated = true } = {}) {
  const servers = {} as { postgres: BorrowedPostgres; smtp: TestSmtp };
  beforeAll(async () => {
    [servers.postgres, servers.smtp] = await Promise.all([borrowPostgres(), startSmtp()]);
  });
  beforeEach(() => servers.smtp.reset());
  afterAll(() => Promise.all([servers.postgres.stop(), servers.smtp.stop()]));

  async function newProject(
    files: Record<string, string | Uint8Array> = {},
    more: Record<string, string | undefined> = {},
  ) {
    const cwd = makeProject(files);
    const DATABASE_URL = await (migrated ? servers.postgres.createMigrated() : servers.postgres.createDatabase());
    const env = { DATABASE_URL, SMTP_URL: servers.smtp.url, ...more };
    const dearly = (...args: string[]) => runHere(args, { cwd, env });
    const lines = async (...args: string[]) => jsonLines((await dearly(...args, "--json")).stdout);
    return { cwd, env, dearly, lines, json: async (...args: string[]) => (await lines(...args))[0] };
  }
  return Object.assign(servers, { newProject });
}
