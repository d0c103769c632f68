import { existsSync } from "node:fs";
import { parseDocument } from "yaml";
import type { Project } from "../../config/types.js";
import { DearlyError } from "../../core/errors.js";
import { type Channel, CHANNELS, type MessageKind } from "../../core/vocabulary.js";
import { manifestSchema } from "../../message/manifest.js";
import { listTemplateNames } from "../../message/source.js";
import type { TemplateSource } from "../../message/types.js";
import type { Queryable } from "../../store/database.js";
import { findVersion, listTemplates } from "../../store/runtime/template-versions.js";
import type { Dearly } from "../runtime/open.js";
import { noSuchTemplate } from "./templates.js";

export interface TemplateSummary {
  name: string;
  title?: string;
  /** Null when template.yaml is not valid. */
  kind: MessageKind | null;
  channels: Channel[];
  /** Whether it is read from the project's folder. */
  local: boolean;
  /** The newest stored version, and when it was stored. */
  version: number | null;
  updatedAt: Date | null;
}

export interface Template extends TemplateSummary {
  files: TemplateSource["files"];
  digest: string;
}

const UNKNOWN = { kind: null, channels: [] };

export function hasTemplatesFolder(project: Project): boolean {
  return existsSync(project.templatesDir);
}

/** The template that a send would use now: the folder's, or else the newest stored version. It need not compile. */
export async function findTemplate(
  dearly: Dearly,
  name: string,
  db: Queryable = dearly.db,
): Promise<Template | undefined> {
  const local = await dearly.templates.readFolder(name);
  const stored = await findVersion(db, name);
  const content = local ?? stored;
  if (!content) return undefined;
  return {
    name,
    ...outlineOf(content),
    local: local !== undefined,
    version: stored?.version ?? null,
    updatedAt: stored?.createdAt ?? null,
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
      return { name, ...UNKNOWN, local: true, version: null, updatedAt: null };
    });
    if (template) summaries.push(template);
  }
  return summaries;
}

/** From template.yaml alone, since compiling a whole list of templates would be slow. */
function outlineOf({ name, files }: TemplateSource): Pick<Template, "title" | "kind" | "channels"> {
  try {
    const manifest = manifestSchema.parse(parseDocument(files[`${name}/template.yaml`] ?? "", { merge: true }).toJS());
    return { title: manifest.title, kind: manifest.kind, channels: CHANNELS.filter((channel) => manifest[channel]) };
  } catch {
    return UNKNOWN;
  }
}
