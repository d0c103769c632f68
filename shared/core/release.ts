import { createRequire } from "node:module";

/** The version of Dearly that is running. */
export const { version: RELEASE } = createRequire(import.meta.url)("dearly/package.json") as { version: string };

/** Bodies are not stored, so a rule that was corrected between two releases changes how an old message shows. */
export function otherReleaseNote(renderedBy: string | null): string | undefined {
  if (renderedBy === null || renderedBy === RELEASE) return undefined;
  return `Dearly ${renderedBy} sent this message, and Dearly ${RELEASE} has rendered it again. It may differ in details.`;
}
