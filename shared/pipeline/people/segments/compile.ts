import { z } from "zod";
import { type Filter, parseFilter } from "../../../audience/filter.js";
import { checkFilter } from "../../../audience/filter-segments.js";
import { DearlyError } from "../../../core/errors.js";
import type { Problem } from "../../../core/problems.js";
import { parseYaml } from "../../../core/yaml-file.js";
import type { SegmentSource } from "../../../store/people/segments.js";
import { readYamlFile, type YamlFile } from "../../runtime/yaml-folder.js";

/** A file in segments/. */
export const segmentFileSchema = z.strictObject({
  description: z.string().max(1000).nullish().describe("Who these people are"),
  where: z
    .union([z.string(), z.record(z.string(), z.unknown())], { error: "must be a filter, such as plan = pro" })
    .describe("A filter, in words or in its JSON form"),
});

export interface Segment {
  name: string;
  description?: string;
  /** Its filter as written. */
  where?: string;
  /** There only if it has no problems. */
  filter?: Filter;
  /** Of its filter. */
  place: Pick<Problem, "file" | "line" | "column" | "length">;
  problems: Problem[];
}

export function compileSegment({
  name,
  source,
  path = `segments/${name}.yaml`,
}: SegmentSource & { path?: string }): Segment {
  const parsed = parseYaml(source, path, segmentFileSchema);
  if (!parsed.ok) return { name, place: { file: path, line: 1, column: 1 }, problems: parsed.problems };
  const written = parsed.value.where;
  const description = parsed.value.description ?? undefined;
  const { line, column, length } = parsed.locate(["where"]);
  const place = { file: path, line, column, length };
  const where = typeof written === "string" ? written.trim() : JSON.stringify(written);
  try {
    const filter = parseFilter(where);
    checkFilter(filter);
    return { name, description, where, filter, place, problems: [] };
  } catch (error) {
    return { name, description, where, place, problems: [problemOf(error, place)] };
  }
}

export async function compileSegmentFile(file: YamlFile): Promise<Segment> {
  try {
    return compileSegment(await readYamlFile(file));
  } catch (error) {
    const place = { file: file.path, line: 1, column: 1 };
    return { name: file.name, place, problems: [problemOf(error, place)] };
  }
}

/** Why a filter cannot be used, at its place in a file. */
export function problemOf(error: unknown, place: Segment["place"]): Problem {
  if (!(error instanceof DearlyError)) throw error;
  return { code: error.code === "not_found" ? "unknown_segment" : "invalid_value", message: error.message, ...place };
}
