import { parseDocument } from "yaml";
import { DearlyError } from "../../core/errors.js";
import { type Manifest, manifestSchema } from "../../message/manifest.js";
import { readSharedFiles } from "../../message/source.js";
import type { TemplateSource } from "../../message/types.js";
import type { Dearly } from "../runtime/open.js";
import { findTemplate, hasTemplatesFolder, listAllNames, type Template } from "./template-catalog.js";

/** What the project's emails have in common, for a new one to start from. */
export interface Brand {
  /** The commonest sender that reads no data. */
  from: NonNullable<Manifest["email"]>["from"] | null;
  /** The MJML layouts that take whole sections, most used first, each with the dialect that it is used in. */
  layouts: { name: string; dialect: Manifest["dialect"] }[];
  /** The layouts and snippets. */
  files: TemplateSource["files"];
}

const LAYOUT = /^_layouts\/([^./]+)\.mjml$/;
const CONTENT = /\{\{-?\s*content\s*-?\}\}/;

/** Leaves out any whose folder cannot be read. */
export async function readAllTemplates(dearly: Dearly): Promise<Template[]> {
  const templates: Template[] = [];
  for (const name of await listAllNames(dearly)) {
    const template = await findTemplate(dearly, name).catch((error: unknown) => {
      if (!(error instanceof DearlyError)) throw error;
    });
    if (template) templates.push(template);
  }
  return templates;
}

export async function findBrand(dearly: Dearly): Promise<Brand> {
  const { project } = dearly;
  const templates = await readAllTemplates(dearly);
  const manifests = templates.flatMap((template) => manifestOf(template) ?? []);
  const files = hasTemplatesFolder(project) ? await readSharedFiles(project.templatesDir) : newestShared(templates);

  const usersOf = (layout: string): Manifest[] => manifests.filter(({ email }) => email?.layout === layout);
  const layouts = Object.entries(files)
    .flatMap(([path, text]) => (takesSections(text) ? (LAYOUT.exec(path)?.[1] ?? []) : []))
    .sort((a, b) => usersOf(b).length - usersOf(a).length)
    .map((name) => ({ name, dialect: usersOf(name)[0]?.dialect ?? "dearly" }));

  const senders = manifests
    .flatMap(({ email }) => email?.from ?? [])
    .filter((from) => !/\{[{%]/.test(JSON.stringify(from)));
  const usesOf = (from: Brand["from"]): number =>
    senders.filter((other) => JSON.stringify(other) === JSON.stringify(from)).length;
  return { from: senders.toSorted((a, b) => usesOf(b) - usesOf(a))[0] ?? null, layouts, files };
}

function manifestOf({ name, files }: TemplateSource): Manifest | undefined {
  try {
    return manifestSchema.parse(parseDocument(files[`${name}/template.yaml`] ?? "", { merge: true }).toJS());
  } catch {
    return undefined;
  }
}

/** With no folder, each stored template has its own copy of the shared files. */
function newestShared(templates: readonly Template[]): TemplateSource["files"] {
  const oldestFirst = templates.toSorted((a, b) => Number(a.updatedAt) - Number(b.updatedAt));
  return Object.fromEntries(
    oldestFirst.flatMap(({ files }) => Object.entries(files)).filter(([path]) => path.startsWith("_")),
  );
}

function takesSections(layout: string): boolean {
  const at = layout.search(CONTENT);
  const lastTag =
    layout
      .slice(0, at)
      .match(/<\/?mj-(?:section|hero)\b[^>]*>/g)
      ?.at(-1) ?? "/>";
  return at >= 0 && (lastTag.startsWith("</") || lastTag.endsWith("/>"));
}
