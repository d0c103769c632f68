import { createHash, sign } from "node:crypto";
import { promisify } from "node:util";
import { readPrivateKey } from "../keys.js";
import type { SettingsOf } from "../settings.js";

/** Puts a DKIM-Signature before a message from `composeForWire`. */
export type Signer = (message: string) => Promise<string>;

/** The headers that RFC 6376 advises signing, and the one without which one-click unsubscribe is ignored. */
const SIGNED_HEADERS =
  /^(from|reply-to|subject|date|message-id|to|cc|mime-version|content-(type|transfer-encoding)|in-reply-to|references|feedback-id|list-[\w-]+):/i;

const signInBackground = promisify(sign);

/**
 * Signs with rsa-sha256 and relaxed/relaxed. Unlike Nodemailer's signer, it leaves the RSA step, which costs several
 * times as much as all the rest of a message, to other threads.
 */
export function dkimSigner(settings: NonNullable<SettingsOf<"smtp">["dkim"]>, dir: string | undefined): Signer {
  const key = readPrivateKey("dkim.private_key", settings.private_key, "rsa", dir);
  const start = `DKIM-Signature: v=1; a=rsa-sha256; c=relaxed/relaxed;\r\n d=${settings.domain}; s=${settings.selector};`;

  return async (message) => {
    const headEnd = message.indexOf("\r\n\r\n");
    // Where a name repeats, verifiers take its headers from the bottom up.
    const headers = message
      .slice(0, headEnd)
      .split(/\r\n(?![ \t])/)
      .filter((line) => SIGNED_HEADERS.test(line))
      .reverse();
    const names = headers.map((line) => line.slice(0, line.indexOf(":"))).join(":");
    const bodyHash = createHash("sha256")
      .update(relaxedBody(message.slice(headEnd + 4)), "latin1")
      .digest("base64");
    const unsigned = `${start}\r\n h=${names};\r\n bh=${bodyHash};\r\n b=`;
    const signed = Buffer.from([...headers, unsigned].map(relaxedHeader).join("\r\n"), "latin1");
    const signature = (await signInBackground("sha256", signed, key)).toString("base64");
    return `${unsigned}${signature.replace(/.{72}(?=.)/g, "$&\r\n ")}\r\n${message}`;
  };
}

function relaxedHeader(line: string): string {
  const colon = line.indexOf(":");
  const value = line.slice(colon + 1).replace(/[ \t\r\n]+/g, " ");
  return `${line.slice(0, colon).toLowerCase()}:${value.replace(/^ | $/g, "")}`;
}

/** The composer ends no line with a blank and no body with an empty line, so only runs of blanks need changing. */
function relaxedBody(body: string): string {
  return body.replace(/[ \t]{2,}|\t/g, " ");
}
