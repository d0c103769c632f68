import { compileOptions } from "../../config/compile-options.js";
import type { Project } from "../../config/project.js";
import { zoneTakenFor } from "../../liquid/dates/zone-names.js";
import { compileTemplate } from "../../message/compile.js";
import type { CompiledTemplate, RenderSettings } from "../../message/types.js";
import type { Queryable } from "../../store/database.js";
import { versionById, type TemplateContent } from "../../store/runtime/template-versions.js";
import { folderReader } from "./template-folder.js";

const KEPT_TEMPLATES = 200;

export function renderSettingsOf({ timezone, locale, dateOrder, tracking }: RenderSettings): RenderSettings {
  // A stored send may hold an abbreviation, which the engine would refuse.
  return { timezone: zoneTakenFor(timezone), locale, dateOrder, tracking };
}

/** Compiles each version once in a process, since MJML costs far more than any render. */
export class TemplateCache {
  /** The template in the project's folder as it is now, if it is there. */
  readonly readFolder: (name: string) => Promise<TemplateContent | undefined>;
  readonly #project: Project;
  readonly #compiled = new Map<string, Promise<CompiledTemplate>>();

  constructor(project: Project) {
    this.#project = project;
    this.readFolder = folderReader(project.templatesDir);
  }

  compile(content: TemplateContent, settings: RenderSettings = this.#project): Promise<CompiledTemplate> {
    const own = renderSettingsOf(settings);
    return this.#remember(content.digest, own, () =>
      compileTemplate(content, { ...compileOptions(this.#project), ...own }),
    );
  }

  compileVersion(db: Queryable, id: number, settings: RenderSettings): Promise<CompiledTemplate> {
    return this.#remember(String(id), settings, async () => this.compile(await versionById(db, id), settings));
  }

  #remember(name: string, settings: RenderSettings, make: () => Promise<CompiledTemplate>): Promise<CompiledTemplate> {
    const key = [name, settings.timezone, settings.locale, settings.dateOrder, JSON.stringify(settings.tracking)].join(
      " ",
    );
    const compiled =
      this.#compiled.get(key) ??
      make().catch((error: unknown) => {
        this.#compiled.delete(key);
        throw error;
      });
    // Set anew on each use, so that the first key is the one least recently used.
    this.#compiled.delete(key);
    this.#compiled.set(key, compiled);
    const [oldest] = this.#compiled.keys();
    if (oldest !== undefined && this.#compiled.size > KEPT_TEMPLATES) this.#compiled.delete(oldest);
    return compiled;
  }
}
