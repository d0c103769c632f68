import { inChunks } from "../core/lists.js";
import { ConsentSurvey } from "./consent/survey.js";
import type { Column } from "./files/headings.js";
import { BATCH_SIZE, Roster, type RosterOptions } from "./roster.js";
import type { Audience, AudienceEntry } from "./types.js";

/** The rows of a file or a list, which can be read many times. */
export interface Rows {
  read(roster: Roster): AsyncIterable<AudienceEntry[]>;
  /** Absent for a list, which has no headings. */
  sourceOf?: (key: string) => Column | undefined;
  /** Where it can tell quickly that no row opts out, the rows are read once and not twice. */
  mayHoldConsent?: () => Promise<boolean>;
}

/** Reads rows as people. The last row may opt out the person of the first, so a survey of them all comes first. */
export function readRows(
  rows: Rows,
  options: RosterOptions,
): Required<Pick<Audience, "warnings" | "mixesIdentifiers" | "read">> {
  const survey = new ConsentSurvey(rows.sourceOf);
  let surveyed: Promise<boolean> | undefined;

  async function takeSurvey(): Promise<boolean> {
    if (rows.mayHoldConsent && !(await rows.mayHoldConsent())) return false;
    const roster = new Roster({ observe: (row, isDuplicate) => survey.observe(row, isDuplicate), ...options });
    const batches = rows.read(roster)[Symbol.asyncIterator]();
    while (!(await batches.next()).done);
    return true;
  }

  return {
    get warnings() {
      return survey.warnings;
    },
    mixesIdentifiers: async () => (await (surveyed ??= takeSurvey())) && survey.mixesIdentifiers,
    async *read() {
      const isSurveyed = await (surveyed ??= takeSurvey());
      const batches = rows.read(new Roster(options));
      for await (const entries of isSurveyed ? survey.annotate(batches) : batches) yield* inChunks(entries, BATCH_SIZE);
    },
  };
}
