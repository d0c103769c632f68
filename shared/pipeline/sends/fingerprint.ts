import { hash } from "node:crypto";
import type { Audience } from "../../audience/types.js";
import { canonicalJson, digestOf } from "../../core/digest.js";
import type { Channel } from "../../core/vocabulary.js";
import type { AudienceRef } from "../people/audience.js";
import type { SendRequest } from "./types.js";

const digests = new WeakMap<Audience, string>();

/** What makes two requests the same send. Edits to the template do not: they must not mail everyone again. */
export async function fingerprintOf(request: SendRequest, name: string, channels: readonly Channel[]): Promise<string> {
  const { trigger, event, journey, attachments, template, at, expiresAfterMs, deviceToken, respectUnsubscribes } =
    request;
  const test = request.versus?.length ? request.test : undefined;
  return digestOf({
    name,
    versus: request.versus?.length ? request.versus : undefined,
    channels: [...channels].sort(),
    audience: await audienceDigest(request.audience),
    data: { trigger: trigger ?? {}, event, journey },
    attachments: attachments?.map(({ filename, content }) => [filename, hash("sha256", content)]),
    // A key promises more: that the whole call is the same.
    call:
      request.key === undefined ? undefined : { at, template, expiresAfterMs, deviceToken, respectUnsubscribes, test },
  });
}

export async function audienceDigest(audience: AudienceRef): Promise<unknown> {
  if (!("read" in audience)) return audience;
  const digest = digests.get(audience) ?? (await rowsDigest(audience));
  digests.set(audience, digest);
  return digest;
}

/** A sum over the people as read, so that sorting the file or saving it in another form changes nothing. */
async function rowsDigest(audience: Audience): Promise<string> {
  const sums = new Uint32Array(4);
  for await (const entries of audience.read()) {
    for (const entry of entries) {
      if (entry.kind !== "recipient") continue;
      const digest = hash("sha256", canonicalJson([entry.attributes, entry.trigger]));
      sums.forEach((sum, word) => (sums[word] = sum + Number.parseInt(digest.slice(word * 8, word * 8 + 8), 16)));
    }
  }
  return sums.join("-");
}
