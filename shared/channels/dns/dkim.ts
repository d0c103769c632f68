import { createPublicKey } from "node:crypto";
import { messageOf } from "../../core/errors.js";
import { readPrivateKey } from "../keys.js";
import type { SettingsOf } from "../settings.js";
import { sound, tagsOf, unsound, type RecordCheck, type TxtLookup } from "./txt.js";

const LEAST_RSA_BITS = 1024;

/** Checks that the key with which Dearly signs is the one in DNS. A fault comes with the record to publish. */
export async function checkOwnKey(
  lookup: TxtLookup,
  { domain, selector, private_key: privateKey }: NonNullable<SettingsOf<"smtp">["dkim"]>,
  dir: string,
): Promise<RecordCheck> {
  const name = `${selector}._domainkey.${domain}`;
  const key = createPublicKey(readPrivateKey("dkim.private_key", privateKey, "rsa", dir));
  const published = key.export({ type: "spki", format: "der" }).toString("base64");
  const fix = `Publish this TXT record there: v=DKIM1; k=rsa; p=${published}`;
  try {
    const records = await lookup(name);
    if (records.some((record) => tagsOf(record).get("p") === published)) return sound(`${domain} publishes the key`);
    return unsound(`${name} ${records.length > 0 ? "holds another key" : "has no record"}. ${fix}`);
  } catch (error) {
    return unsound(`${messageOf(error)}. ${fix}`);
  }
}

/** Checks that a service which signs for the domain has a usable key under one of its selectors. */
export async function checkServiceKey(
  lookup: TxtLookup,
  domain: string,
  selectors: readonly string[],
): Promise<RecordCheck> {
  const names = selectors.map((selector) => `${selector}._domainkey.${domain}`);
  let fault = `${names.join(" or ")} has no record`;
  for (const name of names) {
    const tags = (await lookup(name)).map(tagsOf).find((record) => record.has("p"));
    if (tags && isUsable(tags)) return sound(`${name} publishes a key`);
    if (tags) fault = `${name} holds a key that is revoked, cut short or too weak`;
  }
  return unsound(`${fault}. Publish the DKIM records that the service shows for this domain`);
}

function isUsable(tags: Map<string, string>): boolean {
  const key = Buffer.from(tags.get("p") ?? "", "base64");
  if (tags.get("k") === "ed25519") return key.length === 32;
  return (["spki", "pkcs1"] as const).some((type) => {
    try {
      return (createPublicKey({ key, format: "der", type }).asymmetricKeyDetails?.modulusLength ?? 0) >= LEAST_RSA_BITS;
    } catch {
      return false;
    }
  });
}
