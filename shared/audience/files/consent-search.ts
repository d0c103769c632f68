import { consentColumn } from "../consent/columns.js";
import { TELLING_TEXT } from "../consent/senses.js";
import type { Source } from "./source.js";
import { lineBlocks } from "./text-blocks.js";
import type { Reader, Reading } from "./types.js";

/** Whether a table in text has a heading or a word that may be about consent. It is far quicker than parsing it. */
export async function mentionsConsent(reader: Reader, source: Source, reading: Reading): Promise<boolean> {
  const isTelling = (name: string): boolean => (consentColumn(name)?.kind ?? "other") !== "other";
  const isMapped = (key: string): boolean => Boolean(reader.sourceOf(key)?.isMapped ?? reader.sourceOf(key)?.type);
  const columns = Object.entries(reader.columns);
  if (columns.some(([heading, key]) => isTelling(heading) || isTelling(key) || isMapped(key))) return true;
  for await (const block of lineBlocks(source, reading)) if (TELLING_TEXT.test(block.toLowerCase())) return true;
  return false;
}
