import { Document, isMap, parseDocument } from "yaml";
import { CHANNELS, type Channel } from "../core/vocabulary.js";
import type { ManifestInput } from "./manifest.js";
import type { TemplateSource } from "./types.js";

type Settings = Omit<ManifestInput, Channel | "locales">;
type Bodies = { /** HTML or MJML. */ html?: string; text?: string };

/** Fields as template.yaml names them, with the email's bodies beside its other fields. */
export type FieldOverrides = Settings & {
  [C in Channel]?: Partial<NonNullable<ManifestInput[C]>> & (C extends "email" ? Bodies : unknown);
};

/** A template made from fields rather than files. It is checked when it is compiled. */
export function inlineTemplate(name: string, fields: FieldOverrides): TemplateSource {
  return withOverrides({ name, files: {} }, fields);
}

/** A copy of a template with some fields replaced, in every locale. Undefined fields are left as they are. */
export function withOverrides(source: TemplateSource, fields: FieldOverrides): TemplateSource {
  const { html, text, ...email } = fields.email ?? {};
  const manifestPath = `${source.name}/template.yaml`;
  const written = parseDocument(source.files[manifestPath] ?? "", { merge: true });
  if (written.errors.length > 0) return source;

  const manifest = isMap(written.contents) ? written : new Document({});
  const locales = manifest.get("locales");
  const replace = (path: string[], value: unknown): void => {
    for (const { value: translation } of isMap(locales) ? locales.items : []) {
      if (isMap(translation) && translation.hasIn(path)) translation.deleteIn(path);
    }
    if (value !== undefined) manifest.setIn(path, manifest.createNode(value));
    else if (manifest.hasIn(path)) manifest.deleteIn(path);
  };
  for (const [key, value] of definedEntries({ ...fields, email })) {
    if (!CHANNELS.some((channel) => channel === key)) replace([key], value);
    else for (const [field, setting] of definedEntries(value as object)) replace([key, field], setting);
  }
  if (html !== undefined) replace(["email", "layout"], email.layout);

  // New HTML replaces the text part too, which would otherwise say something else.
  const replacedKinds = html !== undefined ? ["mjml", "html", "txt"] : text !== undefined ? ["txt"] : [];
  const isReplaced = (path: string): boolean =>
    path.startsWith(`${source.name}/email.`) && replacedKinds.some((kind) => path.endsWith(`.${kind}`));
  const files = Object.fromEntries(Object.entries(source.files).filter(([path]) => !isReplaced(path)));
  files[manifestPath] = manifest.toString({ lineWidth: 0 });
  if (html !== undefined) files[`${source.name}/email.${/<mjml[\s>]/.test(html) ? "mjml" : "html"}`] = html;
  if (text !== undefined) files[`${source.name}/email.txt`] = text;
  return { name: source.name, files };
}

function definedEntries(object: object): [string, unknown][] {
  return Object.entries(object).filter(([, value]) => value !== undefined);
}
