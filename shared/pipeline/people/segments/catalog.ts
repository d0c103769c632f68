import { join } from "node:path";
import type { Filter } from "../../../audience/filter.js";
import { inlineSegments, segmentsIn } from "../../../audience/filter-segments.js";
import type { Project } from "../../../config/project.js";
import { DearlyError } from "../../../core/errors.js";
import type { Problem } from "../../../core/problems.js";
import { closestName } from "../../../core/suggest.js";
import type { Queryable } from "../../../store/database.js";
import { listPublishedSegments } from "../../../store/people/segments.js";
import { listYamlFiles } from "../../runtime/yaml-folder.js";
import { compileSegment, compileSegmentFile, problemOf, type Segment } from "./compile.js";

/** A project, and its database or an open transaction. */
export interface ProjectData {
  project: Project;
  db: Queryable;
}

export const segmentsDir = ({ dir }: Project): string => join(dir, "segments");

/** The saved segments at one moment. Of two with one name, the first counts. */
export class Segments {
  readonly #byName = new Map<string, Segment>();

  constructor(segments: readonly Segment[]) {
    for (const segment of segments) if (!this.#byName.has(segment.name)) this.#byName.set(segment.name, segment);
  }

  get all(): Segment[] {
    return [...this.#byName.values()].sort((a, b) => a.name.localeCompare(b.name));
  }

  find(name: string): Segment {
    const segment = this.#byName.get(name);
    if (segment) return segment;
    const meant = closestName(name, this.#byName.keys());
    const advice = meant ? `Did you mean ${meant}?` : "A segment is a YAML file in the project's segments folder.";
    throw new DearlyError("not_found", `There is no segment ${JSON.stringify(name)}. ${advice}`);
  }

  readonly filterOf = (name: string): Filter => {
    const { filter, problems } = this.find(name);
    if (filter) return filter;
    throw new DearlyError("invalid_input", `The segment ${name} has a mistake. Fix its file.`, { problems });
  };

  inline(filter: Filter): Filter {
    return inlineSegments(filter, this.filterOf);
  }

  /** The mistakes in a segment's own file, or else in how it uses others. */
  problemsOf({ name, problems, place }: Segment): Problem[] {
    return problems.length > 0 ? problems : this.problemsIn({ segment: name }, place);
  }

  problemsIn(filter: Filter, place: Segment["place"]): Problem[] {
    try {
      this.inline(filter);
      return [];
    } catch (error) {
      return [problemOf(error, place)];
    }
  }
}

/** Each text is compiled once in a process, and forgotten when another takes its place. */
const compiled = new WeakMap<Project, Map<string, { stamp: string; segment: Segment }>>();

async function cached(
  project: Project,
  key: string,
  stamp: string,
  compile: () => Segment | Promise<Segment>,
): Promise<Segment> {
  const cache = compiled.get(project) ?? new Map<string, { stamp: string; segment: Segment }>();
  compiled.set(project, cache);
  const before = cache.get(key);
  const segment = before?.stamp === stamp ? before.segment : await compile();
  cache.set(key, { stamp, segment });
  return segment;
}

export async function segmentsInFolder(project: Project): Promise<Segment[]> {
  const segments: Segment[] = [];
  for (const file of await listYamlFiles(segmentsDir(project))) {
    segments.push(await cached(project, file.path, file.stamp, () => compileSegmentFile(file)));
  }
  return segments;
}

/** The project's folder wins over what was published, as for campaigns. */
export async function loadSegments({ project, db }: ProjectData): Promise<Segments> {
  const segments = await segmentsInFolder(project);
  for (const published of await listPublishedSegments(db)) {
    segments.push(await cached(project, published.name, published.source, () => compileSegment(published)));
  }
  return new Segments(segments);
}

/** A filter with its segments inlined. One that names none costs no look-up. */
export async function resolveFilter(data: ProjectData, filter: Filter): Promise<Filter> {
  return segmentsIn(filter).length === 0 ? filter : (await loadSegments(data)).inline(filter);
}
