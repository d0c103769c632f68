import { type Document, parseDocument } from "yaml";
import type { Channel } from "../api/types.js";
import { fileOf, type Finding, spanOf } from "../editor/marks.js";
import { ALL_CHANNELS } from "../messages/channels.js";
import { type Files, isOwnFile, manifestPath } from "../templates/files.js";
import { fieldsOf } from "./fields.js";
import { keysAt, spanInValue } from "./manifest.js";

/** What a template's files hold, as far as the tabs need to know. */
export interface Outline {
  name: string;
  files: Files;
  /** The text of template.yaml, and its parsed form. */
  source: string;
  manifest: Document;
  channels: Channel[];
  locales: string[];
}

/** What the workbench shows. */
export interface Place {
  tab: Channel | "files";
  /** "" is the default language. */
  locale: string;
  /** The file that the Files tab shows. */
  file: string;
  /** Whether the Email tab shows the text part. */
  textPart: boolean;
}

const EMAIL_BODY = /^email(?:\.([\w-]+))?\.(mjml|html|txt)$/;

export function emailBodyAt(name: string, path: string): { locale: string; textPart: boolean } | undefined {
  const match = isOwnFile(name, path) ? EMAIL_BODY.exec(path.slice(name.length + 1)) : null;
  return match ? { locale: match[1] ?? "", textPart: match[2] === "txt" } : undefined;
}

export function findEmailBody({ name, files }: Outline, locale: string, textPart: boolean): string | undefined {
  return Object.keys(files).find((path) => {
    const body = emailBodyAt(name, path);
    return body?.locale === locale && body.textPart === textPart;
  });
}

export function outlineOf(name: string, files: Files): Outline {
  const source = files[manifestPath(name)] ?? "";
  const manifest = parseDocument(source);
  const sections = keysAt(manifest, []);
  const translated = Object.keys(files).flatMap((path) => emailBodyAt(name, path)?.locale || []);
  return {
    name,
    files,
    source,
    manifest,
    channels: ALL_CHANNELS.filter((channel) => sections.includes(channel)),
    locales: [...new Set([...keysAt(manifest, ["locales"]), ...translated])].sort(),
  };
}

/** The form that shows a finding, or failing that its file. */
export function placeOf(outline: Outline, finding: Finding): Partial<Place> {
  const file = fileOf(finding);
  if (file === undefined) return {};
  const body = emailBodyAt(outline.name, file);
  if (body) return { tab: "email", ...body };

  const span = file === manifestPath(outline.name) ? spanOf(outline.source, finding) : undefined;
  for (const tab of span && outline.manifest.errors.length === 0 ? outline.channels : []) {
    for (const locale of ["", ...outline.locales]) {
      const fields = fieldsOf(outline.manifest, tab, locale);
      if (fields.some(({ node }) => node && span && spanInValue(outline.source, node, span))) return { tab, locale };
    }
  }
  return { tab: "files", file };
}
