import { type FieldOverrides, inlineTemplate } from "../../../shared/message/inline.js";
import { templateSourceSchema } from "../../../shared/message/source.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import type { TemplateRef } from "../../../shared/pipeline/render/templates.js";
import { parseInput } from "../http/input.js";
import type { TemplateRef as WrittenRef } from "../schemas/templates.js";

/** The name that sends show for content that came with the call. */
const INLINE = "inline";

export function templateRefOf(written: WrittenRef): TemplateRef {
  if (typeof written === "string") return written;
  if ("files" in written) return checkedSource(written);
  // Compiling checks the fields, and says where each fault is.
  if (!("name" in written)) return inlineTemplate(INLINE, written as FieldOverrides);
  const { name, version } = written;
  return version === undefined ? name : { name, version };
}

export function checkedSource(source: TemplateSource): TemplateSource {
  return parseInput(templateSourceSchema, source, "template");
}
