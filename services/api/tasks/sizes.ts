import { bytesOfUpload, matchesMoreThan } from "../../../shared/pipeline/people/audience-size.js";
import { findSource } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { AudienceFields } from "../schemas/audiences.js";
import type { TemplateRef } from "../schemas/templates.js";
import { templateRefOf } from "../templates/refs.js";

/** Each takes far less time than starting a thread. Compiling MJML costs many times what Liquid does. */
const SMALL = { people: 100, uploadBytes: 16 * 1024, mjmlLength: 8 * 1024, templateLength: 128 * 1024 };

export async function isSmallAudience(dearly: Dearly, { to, upload, filter }: AudienceFields): Promise<boolean> {
  if (upload) return (await bytesOfUpload(dearly, upload.id)) <= SMALL.uploadBytes;
  if (filter) return !(await matchesMoreThan(dearly, filter, SMALL.people));
  return !Array.isArray(to) || isFew(to);
}

export function isFew(people: readonly unknown[]): boolean {
  return people.length <= SMALL.people;
}

export async function isSmallTemplate(dearly: Dearly, { template }: { template: TemplateRef }): Promise<boolean> {
  const files = Object.entries((await findSource(dearly, templateRefOf(template), dearly.db)).source.files);
  const lengthOf = (some: typeof files): number => some.reduce((length, [, text]) => length + text.length, 0);
  const mjml = files.filter(([path, text]) => path.endsWith(".mjml") || text.includes("<mj-"));
  return lengthOf(mjml) <= SMALL.mjmlLength && lengthOf(files) <= SMALL.templateLength;
}
