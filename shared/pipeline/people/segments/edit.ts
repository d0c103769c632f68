import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { parseDocument } from "yaml";
import { type Filter, parseFilter } from "../../../audience/filter.js";
import { filterInWords } from "../../../audience/filter-words.js";
import { DearlyError } from "../../../core/errors.js";
import { listPublishedSegments, saveSegment } from "../../../store/people/segments.js";
import type { Dearly } from "../../runtime/open.js";
import { listYamlFiles, readYamlFile, writeYamlFile } from "../../runtime/yaml-folder.js";
import { loadSegments, segmentsDir } from "./catalog.js";
import { refuseBadSegments } from "./manage.js";

export interface SegmentEdit {
  /** Empty removes it. */
  description?: string;
  filter?: Filter;
}

export async function createSegment(dearly: Dearly, name: string, edit: SegmentEdit): Promise<void> {
  // On some disks, two names that differ only in case are one file.
  const taken = (await loadSegments(dearly)).all.find((segment) => segment.name.toLowerCase() === name.toLowerCase());
  if (taken) throw new DearlyError("conflict", `There is a segment ${taken.name} already. Choose another name.`);
  const isLocal = existsSync(dearly.project.templatesDir);
  await store(dearly, { name, source: edited("", edit), path: isLocal ? `segments/${name}.yaml` : undefined });
}

/** Changes a segment where it lives, in its file or else in what is published. `base` is its `where` as last read. */
export async function editSegment(dearly: Dearly, name: string, edit: SegmentEdit & { base?: string }): Promise<void> {
  const { where } = (await loadSegments(dearly)).find(name);
  if (edit.base !== undefined && edit.base !== where) {
    throw new DearlyError(
      "conflict",
      `The filter of ${name} was changed meanwhile. Open it again, and repeat your edit.`,
    );
  }
  const file = (await listYamlFiles(segmentsDir(dearly.project))).find((entry) => entry.name === name);
  const before = file
    ? await readYamlFile(file)
    : (await listPublishedSegments(dearly.db)).find((one) => one.name === name);
  await store(dearly, { name, source: edited(before?.source ?? "", edit), path: file?.path });
}

async function store(
  dearly: Dearly,
  { path, ...segment }: { name: string; source: string; path?: string },
): Promise<void> {
  await refuseBadSegments(dearly, [segment]);
  if (path !== undefined) await writeYamlFile(segmentsDir(dearly.project), { ...segment, path });
  // Workers that lack the folder must see it too.
  const isPublished = (await listPublishedSegments(dearly.db)).some(({ name }) => name === segment.name);
  if (path === undefined || isPublished) await saveSegment(dearly.db, segment);
}

/** Comments, and the keys that are not edited, stay. */
function edited(source: string, { description, filter }: SegmentEdit): string {
  const document = parseDocument(source);
  if (document.errors.length > 0)
    throw new DearlyError("invalid_input", "The segment's file is not valid YAML. Fix that first.");
  if (description) document.set("description", description);
  else if (description === "" && document.has("description")) document.delete("description");
  if (filter) document.set("where", wordsFor(filter) ?? document.createNode(filter));
  return document.toString({ lineWidth: 0 });
}

/** Only words that read back as the same filter will do. */
function wordsFor(filter: Filter): string | undefined {
  const parts = "and" in filter ? filter.and : "or" in filter ? filter.or : [filter];
  const words = parts.map(filterInWords).join("or" in filter ? " or " : " and ");
  try {
    return isDeepStrictEqual(parseFilter(words), parts.length === 1 ? parts[0] : filter) ? words : undefined;
  } catch {
    return undefined;
  }
}
