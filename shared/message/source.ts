import { mkdir, readdir, realpath, rm, stat } from "node:fs/promises";
import { dirname, join, posix, sep } from "node:path";
import { z } from "zod";
import { codeOf, DearlyError, messageOf } from "../core/errors.js";
import { replaceFile } from "../core/replace-file.js";
import { closestName } from "../core/suggest.js";
import { readTextFile, unreadableFile } from "../core/text.js";
import { includedPaths, projectPath } from "./paths.js";
import type { TemplateSource } from "./types.js";

export { inlineTemplate, withOverrides, type FieldOverrides } from "./inline.js";

const MAX_FILE_SIZE = 2_000_000;
const MAX_FILES = 1000;
const MAX_FOLDER_DEPTH = 6;
const MAX_NAMES_LISTED = 20;

const TEMPLATE_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_. -]{0,99}(?<![. ])$/u;
const PATH_STEP = /^[^.\\:*?"<>|\p{Cc}][^\\:*?"<>|\p{Cc}]{0,150}$/u;
const EXTENSION = /\.(yaml|yml|json|mjml|html|txt|liquid|css)$/;
const NAME_RULE =
  "A template's name starts with a letter or digit, and goes on with those, dashes, dots or underscores";

export const templateNameSchema = z.string().regex(TEMPLATE_NAME, NAME_RULE);

/** A source from outside. Its paths stay below the templates folder. */
export const templateSourceSchema = z.strictObject({
  name: templateNameSchema,
  files: z
    .record(
      z.string().refine(isTemplatePath, "is not the path of a template's file, such as welcome/email.mjml"),
      z
        .string()
        .max(MAX_FILE_SIZE)
        .refine((text) => !text.includes("\0") && text.isWellFormed(), "is not text"),
    )
    .refine((files) => Object.keys(files).length <= MAX_FILES, `must be at most ${MAX_FILES} files`),
});

function isTemplatePath(path: string): boolean {
  const steps = path.split("/");
  return steps.length <= MAX_FOLDER_DEPTH && steps.every((step) => PATH_STEP.test(step)) && EXTENSION.test(path);
}

/** The folders that hold a template.yaml, sorted. None when there is no templates folder. */
export async function listTemplateNames(templatesDir: string): Promise<string[]> {
  const names = (await entriesOf(templatesDir)).filter((name) => TEMPLATE_NAME.test(name));
  const listings = await Promise.all(names.map((name) => entriesOf(join(templatesDir, name))));
  return names.filter((_, at) => listings[at]?.includes("template.yaml"));
}

/** Reads a template's folder, the shared folders (whose names start with `_`), and whatever those include. */
export async function readTemplateSource(templatesDir: string, name: string): Promise<TemplateSource> {
  if (!(await listTemplateNames(templatesDir)).includes(name)) throw await unknownTemplate(templatesDir, name);
  return { name, files: await readFiles(templatesDir, name) };
}

/** The shared folders alone, which is what a new template starts with. */
export function readSharedFiles(templatesDir: string): Promise<TemplateSource["files"]> {
  return readFiles(templatesDir);
}

async function readFiles(templatesDir: string, name?: string): Promise<TemplateSource["files"]> {
  const root = await realpath(templatesDir);
  const shared = (await entriesOf(root)).filter((entry) => entry.startsWith("_"));
  const folders = name === undefined ? shared : [name, ...shared];
  const paths = new Set((await Promise.all(folders.map((folder) => pathsBelow(root, folder)))).flat());
  const files = new Map<string, string>();
  for (const path of paths) {
    if (paths.size > MAX_FILES) throw new DearlyError("too_large", `${name ?? root} has over ${MAX_FILES} files.`);
    const text = await readInside(root, path);
    if (text === undefined) continue;
    files.set(path, text);
    for (const included of includedPaths(path, text)) if (isTemplatePath(included)) paths.add(included);
  }
  return Object.fromEntries([...files].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Makes the template's folder match the source. Shared files are written too, and never removed. */
export async function writeTemplateSource(templatesDir: string, source: TemplateSource): Promise<void> {
  const checked = templateSourceSchema.safeParse(source);
  if (!checked.success) throw new DearlyError("invalid_input", z.prettifyError(checked.error));
  try {
    await mkdir(templatesDir, { recursive: true });
    const root = await realpath(templatesDir);
    for (const [path, text] of Object.entries(source.files)) {
      if ((await readInside(root, path)) !== text) await writeInside(root, path, text);
    }
    for (const path of await pathsBelow(root, source.name)) {
      if (!Object.hasOwn(source.files, path)) await rm(join(root, path));
    }
  } catch (cause) {
    if (cause instanceof DearlyError) throw cause;
    throw new DearlyError("invalid_input", `Cannot write ${source.name}: ${messageOf(cause)}`, { cause });
  }
}

async function writeInside(root: string, path: string, text: string): Promise<void> {
  let folder = root;
  for (const step of dirname(path).split("/")) {
    await mkdir(join(folder, step), { recursive: true });
    folder = inside(root, await realpath(join(folder, step)), path);
  }
  await replaceFile(join(root, path), text);
}

/** Explains why a name is no template. `storedNames` are those of the templates that a database holds. */
export async function unknownTemplate(
  templatesDir: string,
  name: string,
  storedNames: readonly string[] = [],
): Promise<DearlyError> {
  const lead = `There is no template named ${JSON.stringify(name)}.`;
  if (TEMPLATE_NAME.test(name) && (await entriesOf(templatesDir)).includes(name)) {
    return new DearlyError("not_found", `${lead} Add a file named template.yaml to ${projectPath(name)}.`);
  }
  const known = [...new Set([...(await listTemplateNames(templatesDir)), ...storedNames])];
  const meant = closestName(posix.basename(name), known);
  const listed = known.slice(0, MAX_NAMES_LISTED).join(", ");
  const choices = listed ? `There are: ${listed}.` : "Run dearly init for samples.";
  const advice = meant
    ? `Did you mean ${meant}?`
    : `A template is a folder in templates/ with a template.yaml. ${choices}`;
  return new DearlyError("not_found", `${lead} ${advice}`);
}

function isAbsence(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

async function entriesOf(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    if (isAbsence(error)) return [];
    throw unreadableFile(folder, error);
  }
}

/** Leaves out hidden files, editors' backups, images and the like. */
async function pathsBelow(root: string, path: string): Promise<string[]> {
  if (isTemplatePath(path)) return [path];
  if (path.split("/").length >= MAX_FOLDER_DEPTH) return [];
  const entries = (await entriesOf(join(root, path))).filter((entry) => PATH_STEP.test(entry));
  return (await Promise.all(entries.map((entry) => pathsBelow(root, `${path}/${entry}`)))).flat();
}

async function readInside(root: string, path: string): Promise<string | undefined> {
  const target = await realpath(join(root, path)).catch((error: unknown) => {
    if (!isAbsence(error)) throw unreadableFile(join(root, path), error);
  });
  if (!target) return undefined;
  const facts = await stat(inside(root, target, path));
  if (!facts.isFile()) return undefined;
  if (facts.size > MAX_FILE_SIZE) {
    throw new DearlyError("too_large", `${join(root, path)} is over ${MAX_FILE_SIZE / 1e6} MB. Make it smaller.`);
  }
  return readTextFile(target);
}

function inside(root: string, target: string, path: string): string {
  if (target === root || target.startsWith(root + sep)) return target;
  throw new DearlyError("invalid_template", `${path} is a link that leaves ${root}. Copy it into that folder.`);
}
