import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The folders with the longest files, which would hold up the end of a run if they began late. */
const FIRST = ["/test/package/", "/test/chaos/", "/test/guides/", "/test/studio/", "/test/cli/"];

function rankOf({ moduleId }: TestSpecification): number {
  const place = FIRST.findIndex((folder) => moduleId.includes(folder));
  return place < 0 ? FIRST.length : place;
}

/** Vitest knows which files are long only from an earlier run, which a fresh clone has not had. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const sorted = await super.sort(files);
    return sorted.sort((a, b) => a.project.name.localeCompare(b.project.name) || rankOf(a) - rankOf(b));
  }
}
