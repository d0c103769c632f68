import { expect } from "vitest";
import { stringify } from "yaml";
import { compileFully, compileTemplate, type CompileOptions } from "../../shared/message/compile.js";
import { inputFromContext } from "../../shared/message/samples.js";

export const OPTIONS: CompileOptions = { timezone: "UTC", locale: "en" };
export const EMAIL = { from: "shop@example.com", subject: "Hello" };

/** A template named "note". A path that starts with `_` is shared; any other is in the template's folder. */
export function sourceOf(manifest: object | string, files: Record<string, string> = {}) {
  const yaml = typeof manifest === "string" ? manifest : stringify(manifest, { lineWidth: 0 });
  const entries = Object.entries({ "template.yaml": yaml, ...files });
  return {
    name: "note",
    files: Object.fromEntries(entries.map(([path, text]) => [path.startsWith("_") ? path : `note/${path}`, text])),
  };
}

export const htmlSource = (html: string, email = {}, files = {}) =>
  sourceOf({ kind: "transactional", email: { ...EMAIL, ...email } }, { "email.html": html, ...files });

export const mjmlSource = (mjml: string, email = {}, files = {}) =>
  sourceOf({ kind: "transactional", email: { ...EMAIL, ...email } }, { "email.mjml": mjml, ...files });

export const smsSource = (body: string, files = {}) => sourceOf({ sms: { body } }, files);

export const inBody = (sections: string, head = "") =>
  `<mjml>${head && `<mj-head>${head}</mj-head>`}<mj-body>${sections}</mj-body></mjml>`;
export const inColumn = (content: string, head = "") =>
  inBody(`<mj-section><mj-column>${content}</mj-column></mj-section>`, head);

export const compiled = (source, options = {}) => compileTemplate(source, { ...OPTIONS, ...options });

/** Renders the template's first channel, or the one named. */
export async function attempt(source, context = {}, { channel = undefined, input = {}, ...options } = {}) {
  const template = await compiled(source, options);
  return template.render(channel ?? template.channels[0], { ...inputFromContext(context), ...input });
}

export async function render(source, context = {}, options = {}) {
  return messageOf(await attempt(source, context, options));
}

export function messageOf(rendered) {
  expect(rendered.problems).toBeUndefined();
  return rendered.message;
}

export async function failure(source, context = {}, options = {}) {
  const rendered = await attempt(source, context, options);
  expect(rendered.ok).toBe(false);
  return rendered;
}

export async function compileProblems(source) {
  return (await compileFully(source, OPTIONS)).problems;
}

export const placeOf = ({ file, line, column }) => `${file.replace("templates/", "")}:${line}:${column}`;
