import { readEnvironment } from "../../shared/config/environment.js";
import { loadProject, type LoadProjectOptions, type Project } from "../../shared/config/project.js";
import { DearlyError } from "../../shared/core/errors.js";
import { listTemplateNames } from "../../shared/message/source.js";

/** The project in the working folder. */
export async function currentProject(options: Pick<LoadProjectOptions, "secretsOptional"> = {}): Promise<Project> {
  // Plugins find their own secrets in process.env.
  Object.assign(process.env, await readEnvironment(".", process.env));
  return loadProject(options);
}

/** The templates that were named, or else all that the project's folder has. */
export async function templatesAsked({ templatesDir }: Project, asked: string[]): Promise<string[]> {
  const names = asked.length > 0 ? asked : await listTemplateNames(templatesDir);
  if (names.length > 0) return names;
  const advice = "Run this in a project's folder, or make one with: dearly init";
  throw new DearlyError("not_found", `There are no templates in ${templatesDir}. ${advice}`);
}
