import { readEnvironment } from "../../shared/config/environment.js";
import { loadProject, type LoadProjectOptions, type Project } from "../../shared/config/project.js";

/** The project in the working folder. */
export async function currentProject(options: Pick<LoadProjectOptions, "secretsOptional"> = {}): Promise<Project> {
  // Plugins find their own secrets in process.env.
  Object.assign(process.env, await readEnvironment(".", process.env));
  return loadProject(options);
}
