import { buffer } from "node:stream/consumers";
import DKIM from "nodemailer/lib/dkim";
import { readPrivateKey } from "../keys.js";
import type { SettingsOf } from "../settings.js";

export type Signer = (message: Buffer) => Promise<Buffer>;

export function dkimSigner(settings: NonNullable<SettingsOf<"smtp">["dkim"]>, dir: string | undefined): Signer {
  // Nodemailer sends unsigned when it cannot use the key, so the key is checked here. It is also parsed only once.
  const privateKey = readPrivateKey("dkim.private_key", settings.private_key, "rsa", dir);
  const dkim = new DKIM({ domainName: settings.domain, keySelector: settings.selector, privateKey });
  return (message) => buffer(dkim.sign(message));
}
