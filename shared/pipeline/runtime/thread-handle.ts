import { isDeepStrictEqual } from "node:util";
import { type Logger, pino } from "pino";
import { type PluginFile, pluginFilesOf, reloadPlugins } from "../../config/plugins.js";
import type { Project } from "../../config/project.js";
import type { DueBatch } from "../../core/vocabulary.js";
import { connectAlongside } from "../../store/database.js";
import type { Dearly } from "./open.js";
import { JobQueue } from "./queue.js";
import { TemplateCache } from "./template-cache.js";

/** What another thread needs to open the same project. */
export interface ThreadHandle extends Omit<Dearly, "project" | "db" | "log" | "templates" | "queue" | "close"> {
  project: Omit<Project, "plugins">;
  pluginFiles: readonly PluginFile[];
  databaseUrl: string;
  logLevel: string;
}

/** What a thread leaves to the main one, which has the log, the queue's connections and the worker. */
export type Relayed =
  { kind: "batches"; batches: readonly DueBatch[] } | { kind: "journeys" } | { kind: "log"; line: string };

/** Gives nothing for a project that has functions or classes from code, since they cannot be copied to a thread. */
export function threadHandleOf({
  project: whole,
  db,
  log,
  signingKey,
  lastPlainDelivery,
}: Dearly): ThreadHandle | undefined {
  const { plugins, ...project } = whole;
  const pluginFiles = pluginFilesOf(plugins);
  if (!pluginFiles || !survivesCopying(project)) return undefined;
  return { project, pluginFiles, databaseUrl: db.url, logLevel: log.level, signingKey, lastPlainDelivery };
}

function survivesCopying(project: ThreadHandle["project"]): boolean {
  try {
    // Templates read `liquid.records`, where a copy of an instance would silently lack its getters.
    return isDeepStrictEqual(structuredClone(project).liquid, project.liquid);
  } catch {
    return false;
  }
}

/** Opens a project that the main thread has open, and has migrated. Its connections end with the thread. */
export async function openInThread(handle: ThreadHandle, relay: (message: Relayed) => void): Promise<Dearly> {
  const { pluginFiles, databaseUrl, logLevel, ...same } = handle;
  const project = { ...handle.project, plugins: await reloadPlugins(handle.project.dir, pluginFiles) };
  const log = pino(
    { level: logLevel, base: null, timestamp: false, formatters: { level: (level) => ({ level }) } },
    { write: (line) => relay({ kind: "log", line }) },
  );
  const db = connectAlongside(databaseUrl);
  const queue = new RelayingQueue(databaseUrl, log, relay);
  return { ...same, project, db, log, queue, templates: new TemplateCache(project), close: () => db.close() };
}

/** Acts, in the main thread, on what another has relayed. */
export function receiveRelayed({ queue, log }: Dearly, message: Relayed): void {
  if (message.kind === "batches") return queue.wake(message.batches);
  if (message.kind === "journeys") return queue.wakeJourneys();
  const { level, msg, ...fields } = JSON.parse(message.line) as { level: pino.Level; msg?: string };
  log[level](fields, msg);
}

/** A queue connects on first use, so one that only passes its announcements on never does. */
class RelayingQueue extends JobQueue {
  constructor(
    databaseUrl: string,
    log: Logger,
    private readonly relay: (message: Relayed) => void,
  ) {
    super({ databaseUrl, redisUrl: undefined, installation: "" }, log);
  }

  override wake(batches: readonly DueBatch[]): void {
    if (batches.length > 0) this.relay({ kind: "batches", batches });
  }

  override wakeJourneys(): void {
    this.relay({ kind: "journeys" });
  }
}
