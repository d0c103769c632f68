import { createPublicKey } from "node:crypto";
import { resolveTxt } from "node:dns/promises";
import { codeOf } from "../../core/errors.js";
import { readPrivateKey } from "../keys.js";
import type { SettingsOf } from "../settings.js";

/** Why receivers could not verify a signature by this key, with the record that they need. Undefined if they can. */
export async function dkimRecordFault(
  { domain, selector, private_key: privateKey }: NonNullable<SettingsOf<"smtp">["dkim"]>,
  dir: string,
): Promise<string | undefined> {
  const name = `${selector}._domainkey.${domain}`;
  const key = createPublicKey(readPrivateKey("dkim.private_key", privateKey, "rsa", dir));
  const published = key.export({ type: "spki", format: "der" }).toString("base64");
  const fix = `Publish this TXT record there: v=DKIM1; k=rsa; p=${published}`;
  try {
    // A record of this length comes in several strings.
    const records = (await resolveTxt(name)).map((strings) => strings.join("").replace(/\s/g, ""));
    if (records.some((record) => record.split(";").includes(`p=${published}`))) return undefined;
    return `${name} holds another key. ${fix}`;
  } catch (error) {
    return `${name} cannot be read (${codeOf(error)}). ${fix}`;
  }
}
