import { Readable } from "node:stream";
import { type AudienceFileOptions, openAudienceFile } from "../../shared/audience/file.js";
import type { Audience, AudienceEntry } from "../../shared/audience/types.js";

export async function entriesOf(audience: Audience) {
  const entries: AudienceEntry[] = [];
  for await (const batch of audience.read()) entries.push(...batch);
  const recipients = entries.filter((entry) => entry.kind === "recipient");
  return {
    recipients,
    people: recipients.map(({ attributes }) => attributes),
    rejected: entries.filter((entry) => entry.kind !== "recipient"),
  };
}

/** Reads a whole file that has this content. */
export async function read(content: string | Uint8Array, options: AudienceFileOptions = {}) {
  const file = await openAudienceFile(Readable.from([Buffer.from(content)]), { label: "people.csv", ...options });
  try {
    return { ...(await entriesOf(file)), columns: file.columns, warnings: file.warnings };
  } finally {
    await file.close();
  }
}
