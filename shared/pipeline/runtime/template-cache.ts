import { compileOptions } from "../../config/compile-options.js";
import type { Project } from "../../config/project.js";
import { digestOf } from "../../core/digest.js";
import { grouped } from "../../core/grouped.js";
import { groupBy } from "../../core/lists.js";
import { compileTemplate } from "../../message/compile.js";
import { listTemplateNames, readTemplateSource } from "../../message/source.js";
import type { CompiledTemplate, RenderSettings, TemplateSource } from "../../message/types.js";
import type { Queryable } from "../../store/database.js";
import { versionById, type TemplateContent } from "../../store/runtime/template-versions.js";

const KEPT_TEMPLATES = 200;

export function contentOf({ name, files }: TemplateSource): TemplateContent {
  return { name, files, digest: digestOf({ name, files }) };
}

export function renderSettingsOf({ timezone, locale, dateOrder }: RenderSettings): RenderSettings {
  return { timezone, locale, dateOrder };
}

/** Compiles each version once in a process, since MJML costs far more than any render. */
export class TemplateCache {
  readonly #project: Project;
  readonly #compiled = new Map<string, Promise<CompiledTemplate>>();

  constructor(project: Project) {
    this.#project = project;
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

  /** The template in the project's folder as it is now, if it is there. Callers who ask together share one read. */
  readonly readFolder = grouped<string, Promise<TemplateContent | undefined>>(async (names) => {
    const { templatesDir } = this.#project;
    const present = await listTemplateNames(templatesDir);
    const reads = new Map<string, Promise<TemplateContent>>();
    for (const name of groupBy(names, String).keys()) {
      if (present.includes(name)) reads.set(name, readTemplateSource(templatesDir, name).then(contentOf));
    }
    await Promise.allSettled(reads.values());
    return names.map((name) => reads.get(name) ?? Promise.resolve(undefined));
  }, Infinity);

  #remember(name: string, settings: RenderSettings, make: () => Promise<CompiledTemplate>): Promise<CompiledTemplate> {
    const key = [name, settings.timezone, settings.locale, settings.dateOrder].join(" ");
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
