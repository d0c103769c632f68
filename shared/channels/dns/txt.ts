import { Resolver } from "node:dns/promises";
import { SECOND } from "../../core/duration.js";
import { codeOf, DearlyError } from "../../core/errors.js";

/** A name's TXT records, and none if there is no such name. Rejects with a `DearlyError` when DNS gives no answer. */
export type TxtLookup = (name: string) => Promise<string[]>;

export interface RecordCheck {
  isSound: boolean;
  detail: string;
}

export const sound = (detail: string): RecordCheck => ({ isSound: true, detail });
export const unsound = (detail: string): RecordCheck => ({ isSound: false, detail });

/** By default it asks the system's servers. */
export function txtLookup(server?: string): TxtLookup {
  const resolver = new Resolver({ timeout: 2 * SECOND, tries: 2 });
  try {
    if (server !== undefined) resolver.setServers([server]);
  } catch (cause) {
    const message = `${JSON.stringify(server)} is not a DNS server's address. Give an IP address, with a port if it needs one.`;
    throw new DearlyError("invalid_input", message, { cause });
  }
  return async (name) => {
    try {
      // A long record comes in several strings.
      return (await resolver.resolveTxt(name)).map((strings) => strings.join(""));
    } catch (cause) {
      if (codeOf(cause) === "ENOTFOUND" || codeOf(cause) === "ENODATA") return [];
      throw new DearlyError("unreachable", `${name} cannot be read (${codeOf(cause)})`, { cause });
    }
  };
}

/** The tags of a DKIM or DMARC record, without their spaces. */
export function tagsOf(record: string): Map<string, string> {
  const pairs = record.replace(/\s/g, "").split(";");
  return new Map(pairs.map((pair) => [pair.split("=", 1).join("").toLowerCase(), pair.slice(pair.indexOf("=") + 1)]));
}
