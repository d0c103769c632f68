import type { Audience, AudienceEntry } from "../types.js";
import { notedRow } from "./note.js";
import { optOutsOf, UNSUBSCRIBED } from "./opt-outs.js";

const NAME_OF_LEAVERS =
  /(?<![a-z])(?:unsub(?!st)|non.?subscribe|opt(?:ed)?.?outs?(?![a-z])|do.?not.?(?:e?mail|contact))/i;

/**
 * Some products export those who left as a file of their own, in which no cell says so. With `unsubscribed`, everyone in
 * the file opts out. Without it, a file that is named like such a list gets a warning.
 */
export async function toImport(audience: Audience, { unsubscribed }: { unsubscribed?: boolean }): Promise<Audience> {
  const { label } = audience;
  if (unsubscribed) {
    audience.warn?.(`Everyone in ${label} is read as unsubscribed, and gets no marketing.`);
    return asUnsubscribed(audience);
  }
  if (NAME_OF_LEAVERS.test(label) && !(await hasOptOut(audience)))
    audience.warn?.(
      `No row of ${label} opts out, despite its name. If these people should get no marketing, import it with --unsubscribed.`,
    );
  return audience;
}

function asUnsubscribed(audience: Audience): Audience {
  const unsubscribe = (entry: AudienceEntry): AudienceEntry => {
    if (entry.kind !== "recipient") return entry;
    const { add = [], ignore = [] } = entry.consent ?? {};
    return { ...entry, consent: { add: [...add, { key: UNSUBSCRIBED, cause: "unsubscribe" }], ignore } };
  };
  return {
    ...audience,
    get warnings() {
      return audience.warnings;
    },
    async *read() {
      for await (const entries of audience.read()) yield entries.map(unsubscribe);
    },
  };
}

async function hasOptOut(audience: Audience): Promise<boolean> {
  for await (const entries of audience.read())
    if (entries.some((entry) => entry.kind === "recipient" && optOutsOf(notedRow(entry)).length > 0)) return true;
  return false;
}
