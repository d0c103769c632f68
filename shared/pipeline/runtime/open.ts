import { pino, type Logger } from "pino";
import type { Project } from "../../config/project.js";
import { digestOf } from "../../core/digest.js";
import { skipLostIds } from "../../store/backup/numbering.js";
import { connect, type Database } from "../../store/database.js";
import { migrate } from "../../store/migrate.js";
import { readInstallation } from "../../store/runtime/installation.js";
import { JobQueue } from "./queue.js";
import { explainFault } from "./storage.js";
import { TemplateCache } from "./template-cache.js";

export type { Queryable } from "../../store/database.js";

/** An open project: what every pipeline function takes first. */
export interface Dearly {
  readonly project: Project;
  readonly db: Database;
  readonly log: Logger;
  /** Signs the links in messages. The same in every process of an installation. */
  readonly signingKey: string;
  /** @internal The last delivery that 0.1.0 stored, whose links hold its id alone. */
  readonly lastPlainDelivery: number;
  /** @internal */
  readonly templates: TemplateCache;
  /** @internal */
  readonly queue: JobQueue;
  close(): Promise<void>;
}

export interface OpenOptions {
  /** By default, JSON lines on stderr at the project's log level. */
  log?: Logger;
  /** Told of each step of a migration, and of what it finds. By default these are warnings in the log. */
  onUpgrade?: (message: string) => void;
}

/** Connects to the project's database, starting the embedded server if it has no other, and migrates it. */
export async function openDearly(project: Project, options: OpenOptions = {}): Promise<Dearly> {
  const log = options.log ?? pino({ level: project.logLevel }, process.stderr);
  for (const warning of project.warnings ?? []) log.warn(warning);
  const { onUpgrade = (message) => log.warn(message) } = options;
  const server = await databaseServer(project);
  let db: Database | undefined;
  try {
    const opened = (db = await connect(server.url));
    await migrate(opened, (step) => onUpgrade(`Upgrading the database. ${step}`));
    await skipLostIds(opened);
    const { signingKey, lastPlainDelivery, databaseId } = await readInstallation(opened);
    // A restored copy has the same key, in another database.
    const installation = digestOf(["queue", signingKey, databaseId]).slice(0, 12);
    const queue = new JobQueue({ databaseUrl: server.url, redisUrl: project.redisUrl, installation }, log);
    let closing: Promise<void> | undefined;
    const close = async (): Promise<void> => {
      await queue.close();
      await opened.close();
      await server.release();
    };
    return {
      project,
      db: opened,
      log,
      signingKey,
      lastPlainDelivery,
      templates: new TemplateCache(project),
      queue,
      close: () => (closing ??= close()),
    };
  } catch (error) {
    await db?.close();
    await server.release();
    throw await explainFault(project, error);
  }
}

/** @internal The project as it would be with nothing stored, so that the worker's own code can render with no database. */
export function withoutDatabase(project: Project): Dearly {
  const refuse = (): never => {
    throw new Error("Nothing can be stored without a database");
  };
  const close = (): Promise<void> => Promise.resolve();
  return {
    project,
    db: { url: "", rows: () => Promise.resolve([]), transaction: refuse, session: refuse, close },
    log: pino({ level: project.logLevel }, process.stderr),
    signingKey: "These links are never sent",
    lastPlainDelivery: 0,
    templates: new TemplateCache(project),
    get queue() {
      return refuse();
    },
    close,
  };
}

/** The server that DATABASE_URL names, or else the embedded one, which runs until it is released. */
export async function databaseServer(project: Project): Promise<{ url: string; release(): Promise<void> }> {
  if (project.databaseUrl) return { url: project.databaseUrl, release: () => Promise.resolve() };
  const { startEmbedded } = await import("../../store/embedded/server.js");
  return startEmbedded(project.dataDir).catch(async (error: unknown) => {
    throw await explainFault(project, error);
  });
}
