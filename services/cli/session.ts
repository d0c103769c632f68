import { existsSync } from "node:fs";
import { type Logger, pino } from "pino";
import type { Project } from "../../shared/config/project.js";
import { type Dearly, openDearly } from "../../shared/pipeline/runtime/open.js";
import { serverFault } from "../../shared/pipeline/runtime/storage.js";
import { currentProject, urgentProject } from "./project.js";
import { stderr } from "./terminal/screen.js";
import { dim, red, type Text, yellow } from "./terminal/text.js";

interface SessionOptions {
  /** Default: the one in the working folder. */
  project?: Project;
  /** A service logs at the project's level, as JSON unless someone is watching. Other commands report for themselves. */
  service?: boolean;
  /** It runs even if the settings are wrong, so long as they say where the database is. */
  urgent?: boolean;
}

/** Opens the project's database for as long as `work` runs. */
export async function withDearly<Result>(
  work: (dearly: Dearly) => Promise<Result>,
  options: SessionOptions = {},
): Promise<Result> {
  const project = options.project ?? (await (options.urgent ? urgentProject() : currentProject()));
  // It explains the wait, and tells someone in the wrong folder why their sends are not there.
  if (stderr.isLive && !project.databaseUrl && !existsSync(project.dataDir)) {
    stderr.line(dim(`Making a new database in ${project.dataDir}`));
  }
  const dearly = await openDearly(project, {
    log: loggerFor(project, options.service ?? false),
    onUpgrade: options.service ? undefined : (message) => stderr.line(message),
  });
  try {
    return await work(dearly);
  } catch (error) {
    throw serverFault(error) ?? error;
  } finally {
    await dearly.close();
  }
}

function loggerFor({ logLevel }: Project, service: boolean): Logger {
  if (service && !process.stderr.isTTY) return pino({ level: logLevel }, process.stderr);
  const level = !service && logLevel === "info" ? "error" : logLevel;
  return pino({ level, base: null }, { write: (line) => stderr.line(readable(line)) });
}

interface LogEntry {
  level: number;
  time: number;
  msg?: string;
  err?: { message?: string };
}

function readable(line: string): Text {
  const { level, time, msg = "", err, ...fields } = JSON.parse(line) as LogEntry;
  const { warn = 0, error = 0 } = pino.levels.values;
  const style = level >= error ? red : level >= warn ? yellow : (text: Text): Text => text;
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const cause = err?.message && err.message !== msg ? `: ${err.message}` : "";
  return [dim(new Date(time).toTimeString().slice(0, 8)), " ", style([msg, cause]), dim(details)];
}
