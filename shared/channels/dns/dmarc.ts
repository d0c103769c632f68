import { sound, tagsOf, unsound, type RecordCheck, type TxtLookup } from "./txt.js";

const POLICIES = ["none", "quarantine", "reject"];

/** A domain with no record of its own has that of the nearest one above it. */
export async function checkDmarc(lookup: TxtLookup, domain: string): Promise<RecordCheck> {
  for (let labels = domain.split("."); labels.length >= 2; labels = labels.slice(1)) {
    const owner = labels.join(".");
    const name = `_dmarc.${owner}`;
    const [record, another] = (await lookup(name)).filter((text) => /^v\s*=\s*DMARC1\s*(;|$)/.test(text));
    if (record === undefined) continue;
    if (another !== undefined) return unsound(`${name} has several DMARC records, so none counts. Keep one`);
    const tags = tagsOf(record);
    const policy = ((owner !== domain && tags.get("sp")) || tags.get("p"))?.toLowerCase() ?? "";
    if (POLICIES.includes(policy)) return sound(`${name} sets the policy ${policy}`);
    return unsound(`${name} sets no policy. Give it p=none, p=quarantine or p=reject`);
  }
  return unsound(`${domain} has no DMARC record. Publish this TXT record at _dmarc.${domain}: v=DMARC1; p=none`);
}
