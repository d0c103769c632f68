import { existsSync } from "node:fs";
import { parseDocument } from "yaml";
import type { Project } from "../../../shared/config/types.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { CHANNELS } from "../../../shared/core/vocabulary.js";
import { manifestSchema } from "../../../shared/message/manifest.js";
import { listTemplateNames } from "../../../shared/message/source.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import { noSuchTemplate } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { Queryable } from "../../../shared/store/database.js";
import { findVersion, listTemplates } from "../../../shared/store/runtime/template-versions.js";
import { timeOrNull } from "../present/page.js";
import type { Template, TemplateSummary } from "../schemas/templates.js";

const UNKNOWN = { kind: null, channels: [] };

export function hasTemplatesFolder(project: Project): boolean {
  return existsSync(project.templatesDir);
}

/** The template that a send would use now: the folder's, or else the newest stored version. It need not compile. */
export async function findTemplate(dearly: Dearly, name: string, db: Queryable = dearly.db): Promise<Template | undefined> {
  const local = await dearly.templates.readFolder(name);
  const stored = await findVersion(db, name);
  const content = local ?? stored;
  if (!content) return undefined;
  return {
    name,
    ...outlineOf(content),
    local: local !== undefined,
    version: stored?.version ?? null,
    updated_at: timeOrNull(stored?.createdAt),
    files: content.files,
    digest: content.digest,
  };
}

export async function requireTemplate(dearly: Dearly, name: string): Promise<Template> {
  const template = await findTemplate(dearly, name);
  if (template) return template;
  throw await noSuchTemplate(dearly, name, dearly.db);
}

export async function listAllNames({ db, project }: Dearly): Promise<string[]> {
  const stored = (await listTemplates(db)).map(({ name }) => name);
  return [...new Set([...(await listTemplateNames(project.templatesDir)), ...stored])].sort();
}

export async function listAllTemplates(dearly: Dearly): Promise<TemplateSummary[]> {
  const summaries: TemplateSummary[] = [];
  for (const name of await listAllNames(dearly)) {
    const template = await findTemplate(dearly, name).catch((error: unknown) => {
      // One folder that cannot be read must not hide the others.
      if (!(error instanceof DearlyError)) throw error;
      return { name, ...UNKNOWN, local: true, version: null, updated_at: null };
    });
    if (template) summaries.push(template);
  }
  return summaries;
}

/** From template.yaml alone, since compiling a whole list of templates would be slow. */
function outlineOf({ name, files }: TemplateSource): Pick<Template, "kind" | "channels"> {
  try {
    const manifest = manifestSchema.parse(parseDocument(files[`${name}/template.yaml`] ?? "", { merge: true }).toJS());
    return { kind: manifest.kind, channels: CHANNELS.filter((channel) => manifest[channel]) };
  } catch {
    return UNKNOWN;
  }
}
