import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { DearlyError } from "../../core/errors.js";
import { replaceFile } from "../../core/replace-file.js";
import { unreadableFile } from "../../core/text.js";
import type { TemplateSource } from "../../message/types.js";
import { hasImage, readImage } from "../../store/render/images.js";
import type { Dearly } from "../runtime/open.js";
import { addImage, imageIdOf } from "./images.js";

// Images on their way between installations, through the project's folder.

const FOLDER = "images";
/** In a YAML string, the quotes may be escaped or doubled. */
const IMAGE_TAG = /\bimage_url\s+[\\"']+([0-9a-f]{32}\.(?:png|jpg|gif))/g;

type Sources = readonly Pick<TemplateSource, "files">[];

interface ImageChange {
  name: string;
  changed: boolean;
}

/** The images that templates name, each with one file that does. */
function namedImages(sources: Sources): Map<string, string> {
  const named = sources
    .flatMap(({ files }) => Object.entries(files))
    .flatMap(([path, text]) => [...text.matchAll(IMAGE_TAG)].map(([, id = ""]) => [id, `templates/${path}`] as const));
  return new Map(named);
}

/** The folder's copy, unless it is absent or has been changed. */
async function readCopy({ project }: Dearly, id: string): Promise<Buffer | undefined> {
  const file = join(project.dir, FOLDER, id);
  if (!existsSync(file)) return undefined;
  const content = await readFile(file).catch((error: unknown) => Promise.reject(unreadableFile(file, error)));
  return imageIdOf(content, extname(id).slice(1)) === id ? content : undefined;
}

function lacking(id: string, file: string): string {
  return `${file} shows the image ${id}, which this installation does not have.`;
}

/** A render does not look images up, so a preflight does. */
export async function imageWarnings({ db }: Dearly, sources: Sources): Promise<string[]> {
  const warnings = [];
  for (const [id, file] of namedImages(sources))
    if (!(await hasImage(db, id))) warnings.push(`${lacking(id, file)} Upload it, or it will show as broken.`);
  return warnings;
}

/** Finds each image that the database lacks in the folder, and gives a function that then stores them. */
export async function planImagesPush(dearly: Dearly, sources: Sources): Promise<() => Promise<ImageChange[]>> {
  const copies = new Map<string, Buffer>();
  const faults = [];
  for (const [id, file] of namedImages(sources)) {
    if (await hasImage(dearly.db, id)) continue;
    const content = await readCopy(dearly, id);
    if (content) copies.set(id, content);
    else faults.push(lacking(id, file));
  }
  if (faults.length > 0) {
    const fix =
      `Run dearly pull against the installation that has it, which writes it to ${FOLDER}/, and push again. ` +
      "Or upload the same file here with: dearly images add FILE";
    throw new DearlyError("not_found", [...faults, fix].join("\n"));
  }
  return async () => {
    for (const content of copies.values()) await addImage(dearly, content);
    return [...copies.keys()].map((name) => ({ name, changed: true }));
  };
}

/** Writes the images that templates name to the folder. A warning names each that is in neither place. */
export async function pullImages(
  dearly: Dearly,
  sources: Sources,
): Promise<{ changes: ImageChange[]; warnings: string[] }> {
  const folder = join(dearly.project.dir, FOLDER);
  const changes: ImageChange[] = [];
  const warnings = [];
  for (const [id, file] of namedImages(sources)) {
    const isThere = (await readCopy(dearly, id)) !== undefined;
    const stored = isThere ? undefined : await readImage(dearly.db, id);
    if (stored) {
      await mkdir(folder, { recursive: true });
      await replaceFile(join(folder, id), stored.content);
    }
    if (isThere || stored) changes.push({ name: id, changed: !isThere });
    else warnings.push(`${lacking(id, file)} Upload it with: dearly images add FILE`);
  }
  return { changes, warnings };
}
