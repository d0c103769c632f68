import { sound, unsound, type RecordCheck, type TxtLookup } from "./txt.js";

/** RFC 7208: past this, receivers take the record for broken. */
const MOST_LOOKUPS = 10;
const TERM = /^([+~?-]?(all|(include|exists):\S+|(a|mx|ptr)([:/]\S+)?|ip4:[\d./]+|ip6:[\da-f:./]+)|[a-z][\w.-]*=\S*)$/;
const NEEDS_LOOKUP = /^[+~?-]?(include|exists|redirect|a|mx|ptr)([:=/]|$)/;

interface Walk {
  lookups: number;
  included: Set<string>;
}

/** Checks that a domain's record is one that receivers can use. Which address will send is not known here. */
export async function checkSpf(lookup: TxtLookup, domain: string, include?: string): Promise<RecordCheck> {
  const records = await recordsOf(lookup, domain);
  if (records.length === 0) {
    return unsound(
      `${domain} has no SPF record. Publish one such as: v=spf1 include:${include ?? "YOUR_SERVICE"} ~all`,
    );
  }
  const walk: Walk = { lookups: 0, included: new Set() };
  const fault = await faultIn(lookup, domain, records, walk);
  if (fault) return unsound(fault);
  if (/\s\+?all(\s|$)/i.test(records.join()))
    return unsound(`${domain} lets every server send for it. End its record with ~all`);
  if (include && !walk.included.has(include))
    return unsound(`${domain} does not allow this service. Add include:${include}`);
  return sound(`${domain} publishes ${records.join()}`);
}

async function recordsOf(lookup: TxtLookup, domain: string): Promise<string[]> {
  return (await lookup(domain)).filter((record) => /^v=spf1(\s|$)/i.test(record));
}

async function faultIn(lookup: TxtLookup, domain: string, records: string[], walk: Walk): Promise<string | undefined> {
  if (records.length === 0) return `${domain} is included, and has no SPF record. Take it out`;
  if (records.length > 1) return `${domain} has ${records.length} SPF records, so none counts. Join them into one`;
  const terms = records.join().toLowerCase().trim().split(/\s+/).slice(1);
  const unknown = terms.find((term) => !TERM.test(term));
  if (unknown) return `The record of ${domain} has ${JSON.stringify(unknown)}, which is not SPF. Correct it`;

  // Nothing after "all" is read, and with it a redirect is ignored.
  const end = terms.findIndex((term) => /^[+~?-]?all$/.test(term));
  const read = end < 0 ? terms : terms.slice(0, end).filter((term) => !term.startsWith("redirect="));
  for (const term of read.filter((one) => NEEDS_LOOKUP.test(one))) {
    if (++walk.lookups > MOST_LOOKUPS)
      return `The record needs over ${MOST_LOOKUPS} lookups, so it fails. Take out an include`;
    const target = /^(?:[+~?-]?include:|redirect=)([^%]+?)\.?$/.exec(term)?.[1];
    if (!target) continue;
    walk.included.add(target);
    const fault = await faultIn(lookup, target, await recordsOf(lookup, target), walk);
    if (fault) return fault;
  }
  return undefined;
}
