import { DearlyError } from "../../core/errors.js";
import { unknownTemplate } from "../../message/source.js";
import type { CompiledTemplate, TemplateSource } from "../../message/types.js";
import type { Queryable } from "../../store/database.js";
import {
  findVersion,
  listTemplates,
  saveUnlisted,
  saveVersion,
  type TemplateContent,
  type TemplateVersion,
} from "../../store/runtime/template-versions.js";
import type { Dearly } from "../runtime/open.js";
import { contentOf } from "../runtime/template-folder.js";
import { storeNeededFiles } from "./collections/files.js";

/** A template's name, one stored version, or content that comes with the call. */
export type TemplateRef = string | { name: string; version: number } | TemplateSource;

export interface ResolvedTemplate {
  source: TemplateContent;
  compiled: CompiledTemplate;
  /** Gives the stored version, and first stores it if it is new. */
  freeze(db: Queryable): Promise<TemplateVersion>;
}

/** Checks a template, and stores it as the newest version of its name unless nothing has changed. */
export async function publishTemplate(dearly: Dearly, source: TemplateSource): Promise<TemplateVersion> {
  const content = contentOf(source);
  await dearly.templates.compile(content);
  return saveVersion(dearly.db, content);
}

/**
 * Finds and compiles a template, and stores nothing. A name means the project's folder if that has it, and else the
 * newest stored version.
 */
export async function resolveTemplate(
  dearly: Dearly,
  ref: TemplateRef,
  db: Queryable = dearly.db,
): Promise<ResolvedTemplate> {
  const found = await findSource(dearly, ref, db);
  const compiled = await dearly.templates.compile(found.source);
  const { needs } = compiled;
  if (!needs) return { compiled, ...found };
  const freeze = (store: Queryable): Promise<TemplateVersion> =>
    storeNeededFiles(dearly.project, store, needs).then(() => found.freeze(store));
  return { ...found, compiled, freeze };
}

/** The same, for a template that need not compile. */
export async function findSource(
  dearly: Dearly,
  ref: TemplateRef,
  db: Queryable,
): Promise<Omit<ResolvedTemplate, "compiled">> {
  if (typeof ref !== "string" && "files" in ref) {
    const source = contentOf(ref);
    return { source, freeze: (store) => saveUnlisted(store, source) };
  }

  const local = typeof ref === "string" && (await dearly.templates.readFolder(ref));
  if (local) return { source: local, freeze: (store) => saveVersion(store, local) };

  const { name, version } = typeof ref === "string" ? { name: ref, version: undefined } : ref;
  const stored = await findVersion(db, name, version);
  if (stored) return { source: stored, freeze: () => Promise.resolve(stored) };
  if (version !== undefined) throw new DearlyError("not_found", `The template ${name} has no version ${version}.`);
  throw await noSuchTemplate(dearly, name, db);
}

export async function noSuchTemplate(dearly: Dearly, name: string, db: Queryable): Promise<DearlyError> {
  const stored = (await listTemplates(db)).map((template) => template.name);
  return unknownTemplate(dearly.project.templatesDir, name, stored);
}
