import { z } from "zod";
import type { Filter } from "../../../audience/filter.js";
import { segmentsIn } from "../../../audience/filter-segments.js";
import type { Project } from "../../../config/project.js";
import { digestOf } from "../../../core/digest.js";
import { DearlyError } from "../../../core/errors.js";
import type { Problem } from "../../../core/problems.js";
import { unifyNewlines } from "../../../core/text.js";
import { asError, type Finding } from "../../../message/check/finding.js";
import {
  deleteSegment,
  listPublishedSegments,
  saveSegment,
  type SegmentSource,
} from "../../../store/people/segments.js";
import type { Dearly } from "../../runtime/open.js";
import { deleteYamlFile, FILE_NAME, listYamlFiles, readYamlFile, writeYamlFile } from "../../runtime/yaml-folder.js";
import { filterWarnings } from "../filter-warnings.js";
import { loadSegments, Segments, segmentsDir, segmentsInFolder } from "./catalog.js";
import { compileSegment, type Segment } from "./compile.js";
import { countEach } from "./match.js";

export const segmentNameSchema = z
  .string()
  .regex(
    FILE_NAME,
    "A segment's name starts with a letter or digit, and goes on with those, dashes, dots or underscores",
  );

export interface SegmentReport {
  name: string;
  /** How many people are in it now. Null while it has problems. */
  count: number | null;
  description: string | null;
  where: string | null;
  problems: Problem[];
}

/** Those in the project's folder and those that were published, each counted now. */
export async function listSegments(dearly: Dearly): Promise<SegmentReport[]> {
  const segments = await loadSegments(dearly);
  return reportsOf(dearly, segments, segments.all);
}

/** Adds what preflight would say of its filter. */
export async function getSegment(
  dearly: Dearly,
  name: string,
): Promise<SegmentReport & { filter: Filter | null; warnings: string[] }> {
  const segments = await loadSegments(dearly);
  const [report] = (await reportsOf(dearly, segments, [segments.find(name)])) as [SegmentReport];
  return {
    ...report,
    filter: segments.find(name).filter ?? null,
    warnings: report.count === null ? [] : await filterWarnings(dearly, { filter: { segment: name } }),
  };
}

async function reportsOf(dearly: Dearly, segments: Segments, wanted: readonly Segment[]): Promise<SegmentReport[]> {
  const sound = wanted.filter((segment) => segments.problemsOf(segment).length === 0);
  const counts = await countEach(
    dearly,
    sound.map(({ name }) => segments.inline({ segment: name })),
  );
  return wanted.map((segment) => ({
    name: segment.name,
    count: counts[sound.indexOf(segment)] ?? null,
    description: segment.description ?? null,
    where: segment.where ?? null,
    problems: segments.problemsOf(segment),
  }));
}

/** What is wrong with each file in the project's folder. Needs no database. */
export async function checkSegments(project: Project): Promise<{ path: string; problems: Finding[] }[]> {
  const files = await segmentsInFolder(project);
  const segments = new Segments(files);
  return files.map((segment) => {
    const first = segments.find(segment.name);
    const message = `${first.place.file} has the name ${segment.name} too`;
    const clash = { code: "duplicate_segment", message, hint: "Change one of them.", ...segment.place };
    return {
      path: segment.place.file ?? "",
      problems: (first === segment ? segments.problemsOf(segment) : [clash]).map(asError),
    };
  });
}

export async function readSegmentSources(project: Project): Promise<SegmentSource[]> {
  const files = await listYamlFiles(segmentsDir(project));
  return Promise.all(files.filter((file) => file === files.find(({ name }) => name === file.name)).map(readYamlFile));
}

/** Throws unless these segments would work, with one another and with those that there are. */
export async function refuseBadSegments(dearly: Dearly, sources: readonly SegmentSource[]): Promise<void> {
  const added = sources.map(compileSegment);
  const segments = new Segments([...added, ...(await loadSegments(dearly)).all]);
  const problems = added.flatMap((segment) => segments.problemsOf(segment));
  if (problems.length > 0) throw new DearlyError("invalid_input", "A segment has mistakes.", { problems });
}

/** Checks segments, and stores all or none of them, for processes whose folder does not have them. */
export async function publishSegments(
  dearly: Dearly,
  sources: readonly SegmentSource[],
): Promise<{ name: string; changed: boolean }[]> {
  await refuseBadSegments(dearly, sources);
  return dearly.db.transaction(async (transaction) => {
    const changes = [];
    for (const { name, source } of sources) {
      changes.push({ name, changed: await saveSegment(transaction, { name, source: unifyNewlines(source) }) });
    }
    return changes;
  });
}

/** `users` are whatever else needs the segment, as "the campaign NAME". */
export async function unpublishSegment(
  dearly: Dearly,
  name: string,
  users: readonly string[],
  options: { file?: boolean },
): Promise<void> {
  if (!options.file) await refuseSegmentFile(dearly, name);
  const segments = await loadSegments(dearly);
  segments.find(name);
  const others = segments.all.filter(({ filter }) => filter && segmentsIn(filter).includes(name));
  const all = [...others.map((other) => `the segment ${other.name}`), ...users];
  if (all.length > 0)
    throw new DearlyError(
      "conflict",
      `The segment ${name} is used by ${all.join(", ")}. Change ${all.length > 1 ? "those" : "that"} first.`,
    );
  for (const file of await listYamlFiles(segmentsDir(dearly.project)))
    if (file.name === name) await deleteYamlFile(file);
  await deleteSegment(dearly.db, name);
}

/** The folder's file would go on counting, so a change to what is published would only seem to work. */
export async function refuseSegmentFile({ project }: Dearly, name: string): Promise<void> {
  const file = (await listYamlFiles(segmentsDir(project))).find((entry) => entry.name === name);
  if (file)
    throw new DearlyError("conflict", `The segment ${name} is the file ${file.path}. Change or remove that first.`);
}

export interface PulledSegment extends SegmentSource {
  path: string;
  changed: boolean;
  /** Whether the file has a text that was never published. */
  losesEdits: boolean;
}

/** What writing each published segment to the project's folder would do. */
export async function planSegmentPull({ db, project }: Dearly): Promise<PulledSegment[]> {
  const files = await listYamlFiles(segmentsDir(project));
  const plan: PulledSegment[] = [];
  for (const { name, source, digests } of await listPublishedSegments(db)) {
    const file = files.find((entry) => entry.name === name);
    const local = file && (await readYamlFile(file)).source;
    const losesEdits = local !== undefined && !digests.includes(digestOf(local));
    plan.push({ name, source, path: file?.path ?? `segments/${name}.yaml`, changed: local !== source, losesEdits });
  }
  return plan;
}

export function writeSegmentFile(project: Project, segment: PulledSegment): Promise<void> {
  return writeYamlFile(segmentsDir(project), segment);
}
