import type { Channel, MessageKind } from "../api/types.js";
import { type Changes, manifestPath } from "../templates/files.js";
import { starterEmail } from "../templates/starter.js";
import { sectionPath, STARTER_FIELDS } from "./fields.js";
import { removeValue, setValue } from "./manifest.js";
import { emailBodyAt, findEmailBody, type Outline } from "./outline.js";

// The changes that add and remove a template's channels and languages.

export function kindOf({ manifest }: Outline): MessageKind {
  return manifest.get("kind") === "transactional" ? "transactional" : "marketing";
}

export function addChannel(outline: Outline, channel: Channel): Changes {
  const { name, source } = outline;
  const changes = { [manifestPath(name)]: setValue(source, [channel], STARTER_FIELDS[channel]) };
  if (channel !== "email" || findEmailBody(outline, "", false)) return changes;
  return { ...changes, [`${name}/email.mjml`]: starterEmail(kindOf(outline)) };
}

export function addLocale({ name, source }: Outline, locale: string): Changes {
  return { [manifestPath(name)]: setValue(source, ["locales", locale], {}) };
}

function withoutEmailBodies({ name, files }: Outline, locales: readonly string[]): Changes {
  const bodies = Object.keys(files).filter((path) => {
    const body = emailBodyAt(name, path);
    return body && locales.includes(body.locale);
  });
  return Object.fromEntries(bodies.map((path) => [path, undefined]));
}

export function removeChannel(outline: Outline, channel: Channel): Changes {
  const locales = ["", ...outline.locales];
  const source = locales.reduce((text, locale) => removeValue(text, sectionPath(channel, locale)), outline.source);
  return { ...withoutEmailBodies(outline, channel === "email" ? locales : []), [manifestPath(outline.name)]: source };
}

export function removeLocale(outline: Outline, locale: string): Changes {
  const source = removeValue(outline.source, ["locales", locale]);
  return { ...withoutEmailBodies(outline, [locale]), [manifestPath(outline.name)]: source };
}
