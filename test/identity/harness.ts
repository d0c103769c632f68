import { afterAll, beforeAll, onTestFinished } from "vitest";
import { serve } from "../../services/api/server.js";
import { runWorker } from "../../services/worker/run.js";
import { defineProject, type Project, type ProjectDefinition } from "../../shared/config/project.js";
import { openDearly, type OpenOptions } from "../../shared/pipeline/runtime/open.js";
import { ADMIN_KEY, clientOf } from "../api/harness.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";
import { makeProject } from "../support/project.js";
import { startSmtp } from "../support/smtp.js";
import { query } from "../support/sql.js";

const FROM = "shop@example.com";

export const OFFER = { email: { from: FROM, subject: "Sale", text: "Sale" } };
export const LINKED = {
  email: {
    from: FROM,
    subject: "Hello",
    text: "For {{ customer.email }}\n{% view_in_browser_url %}\n{% unsubscribe_url %}\n{% manage_subscription_preferences_url %}",
  },
};

/** The paths of the links in a message's text. */
export function linksIn(text: string) {
  const [view, unsubscribe, preferences] = ["view", "u", "preferences"].map(
    (kind) => new RegExp(`https?://[^/]+(/${kind}/[\\w-]+)`).exec(text)![1]!,
  );
  return { view: view!, unsubscribe: unsubscribe!, preferences: preferences! };
}

interface RunOptions extends OpenOptions {
  worker?: boolean;
}

/** `runShop` for a project that the test defines. */
export function startShop(
  databaseUrl: string,
  { files, log, worker, ...settings }: ProjectDefinition & RunOptions & { files?: Record<string, string> } = {},
) {
  const define = (env: Environment) =>
    defineProject({
      dir: makeProject(files),
      database_url: databaseUrl,
      port: 0,
      api_key: env.DEARLY_API_KEY,
      outbox: true,
      log_level: "fatal",
      public_url: env.DEARLY_PUBLIC_URL,
      providers: { mail: { type: "smtp", url: env.SMTP_URL } },
      ...settings,
    });
  return runShop(define, { log, worker });
}

type Environment = Record<string, string>;

/** A server, a worker and an SMTP server for a project. They stop when the test ends, if not before. */
export async function runShop(
  projectFor: (env: Environment) => Project | Promise<Project>,
  { log, worker = true }: RunOptions = {},
) {
  const stops: (() => Promise<unknown>)[] = [];
  const stop = async () => {
    for (const one of stops.splice(0).reverse()) await one();
  };
  onTestFinished(stop);

  const smtp = await startSmtp();
  stops.push(() => smtp.stop());
  const project = await projectFor({
    PORT: "0",
    SMTP_URL: smtp.url,
    DEARLY_API_KEY: ADMIN_KEY,
    DEARLY_LOG_LEVEL: "fatal",
    DEARLY_PUBLIC_URL: "https://mail.example.com",
  });
  const dearly = await openDearly(project, { log });
  stops.push(() => dearly.close());
  const server = await serve(dearly);
  stops.push(() => server.close());
  async function work() {
    const running = await runWorker(dearly);
    stops.push(() => running.stop());
  }
  if (worker) await work();

  const api = clientOf(() => server.url);
  const deliver = async (template: object, to: unknown) =>
    api.delivered((await api.post("/v1/sends", { template, to })).id);
  return {
    ...api,
    dearly,
    smtp,
    work,
    stop,
    deliver,
    /** What became of each delivery, in a word. */
    fates: async (template: object, to: unknown) =>
      (await deliver(template, to)).map(({ status, reason }) => reason ?? status),
    /** Posts a form to a public page, as a browser or a mailbox provider does. */
    click: (path: string, form = "List-Unsubscribe=One-Click") =>
      api.call("POST", path, form, { key: null, headers: { "content-type": "application/x-www-form-urlencoded" } }),
  };
}

/** One PostgreSQL server for a test file. */
export function useDatabases() {
  let postgres: TestPostgres;
  let made = 0;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());
  return {
    create: (copyOf?: string) => postgres.createDatabase(copyOf),
    /** Where SQL takes only A to Z for letters. */
    async withLocaleC() {
      const name = `locale_c_${++made}`;
      await query(postgres.url, `CREATE DATABASE ${name} TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'`);
      return postgres.url.replace("/postgres?", `/${name}?`);
    },
  };
}

/** The tables in which some text occurs. It looks in all of them, so that a new one cannot be forgotten. */
export async function tablesHolding(url: string, text: string) {
  const tables = await query(url, "SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema");
  const searches = tables.map(({ name }) => `(SELECT '${name}' FROM ${name} t WHERE to_json(t)::text ~* $1 LIMIT 1)`);
  const found = await query(url, `SELECT name FROM (${searches.join(" UNION ALL ")}) found (name) ORDER BY 1`, [text]);
  return found.map(({ name }) => name);
}
