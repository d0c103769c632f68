import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readEnvironment } from "../../shared/config/environment.js";
import { loadProject, type LoadProjectOptions, type Project } from "../../shared/config/project.js";
import { salvageProject } from "../../shared/config/salvage.js";
import { DearlyError, messageOf } from "../../shared/core/errors.js";
import { listTemplateNames } from "../../shared/message/source.js";
import { stderr } from "./terminal/screen.js";
import { MARKS } from "./terminal/text.js";

/** The project in the working folder. */
export async function currentProject(options: Pick<LoadProjectOptions, "secretsOptional"> = {}): Promise<Project> {
  refuseSubfolder(resolve("."));
  // Plugins find their own secrets in process.env.
  Object.assign(process.env, await readEnvironment(".", process.env));
  return loadProject(options);
}

/** For work that cannot wait for wrong settings to be fixed, and needs only the database. */
export async function urgentProject(): Promise<Project> {
  refuseSubfolder(resolve("."));
  try {
    return await currentProject();
  } catch (error) {
    const project = await salvageProject(".", process.env);
    if (!project) throw error;
    stderr.line(
      MARKS.warning,
      ` ${messageOf(error).replace(/\.$/, "")}. This command needs only the database, and goes on.`,
    );
    return project;
  }
}

/** Below a project's folder, a command would make a second database, and a suppression added there would stop nothing. */
function refuseSubfolder(dir: string): void {
  const has = (folder: string, ...names: string[]): boolean => names.some((name) => existsSync(join(folder, name)));
  const { DATABASE_URL, DEARLY_DATA_DIR } = process.env;
  if (DATABASE_URL || DEARLY_DATA_DIR || has(dir, "templates", "dearly.yaml", "dearly.yml", ".env", ".dearly")) return;
  for (let above = dirname(dir); above !== dirname(above); above = dirname(above)) {
    if (!has(above, "templates") || !has(above, "dearly.yaml", ".dearly/database")) continue;
    const advice = "Run the command there, or make this folder a project of its own with: dearly init";
    throw new DearlyError("invalid_input", `This folder is inside the project ${above}.\n${advice}`);
  }
}

/** The templates that were named, or else all that the project's folder has. */
export async function templatesAsked({ templatesDir }: Project, asked: string[]): Promise<string[]> {
  const names = asked.length > 0 ? asked : await listTemplateNames(templatesDir);
  if (names.length > 0) return names;
  const advice = "Run this in a project's folder, or make one with: dearly init";
  throw new DearlyError("not_found", `There are no templates in ${templatesDir}. ${advice}`);
}
