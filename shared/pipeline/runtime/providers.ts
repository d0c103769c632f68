import { createProvider } from "../../channels/create.js";
import type { Provider } from "../../channels/provider.js";
import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import type { Queryable } from "../../store/database.js";
import { inboxWriter } from "../../store/runtime/inbox.js";
import { providersOf } from "./routes.js";

/** Sets up one of the project's providers. The caller closes it. */
export function openProvider({ project, db }: { project: Project; db: Queryable }, name: string): Promise<Provider> {
  const settings = providersOf(project).get(name);
  if (!settings)
    throw new DearlyError("not_found", `There is no provider named ${JSON.stringify(name)} in this project.`);
  return createProvider(name, settings, {
    dir: project.dir,
    publicUrl: project.publicUrl,
    allowPrivateUrls: project.allowPrivateUrls,
    inbox: inboxWriter(db),
    plugins: project.plugins.providers,
  });
}
