import { DearlyError } from "../../core/errors.js";
import type { TemplateSource } from "../../message/types.js";
import { findVersion } from "../../store/runtime/template-versions.js";
import { resolveTemplate, type ResolvedTemplate, type TemplateRef } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";

export interface OldTemplate extends ResolvedTemplate {
  /** Null for content that came with the call. */
  version: number | null;
}

/** The template that an edit is compared with: some content, a stored version, or else the newest stored. */
export async function oldTemplate(
  dearly: Dearly,
  name: string,
  against: number | TemplateSource | undefined,
): Promise<OldTemplate> {
  if (typeof against === "object") return { ...(await compileOld(dearly, against)), version: null };
  const stored = await findVersion(dearly.db, name, against);
  if (stored) return { ...(await compileOld(dearly, stored)), version: stored.version };

  const newest = await findVersion(dearly.db, name);
  const message = newest
    ? `The template ${name} has no version ${against}. Its newest is ${newest.version}.`
    : `The template ${name} has no stored version to compare with. Sending it stores one, and so does dearly push. ` +
      "To compare with a commit, add: --against HEAD";
  throw new DearlyError("not_found", message);
}

/** Its problems are spelled out, since their lines would be looked for in today's files. */
async function compileOld(dearly: Dearly, ref: TemplateRef): Promise<ResolvedTemplate> {
  try {
    return await resolveTemplate(dearly, ref);
  } catch (cause) {
    const [first] = cause instanceof DearlyError ? cause.problems : [];
    if (!first) throw cause;
    const message = `The old template does not compile, at ${first.file}:${first.line}: ${first.message}`;
    throw new DearlyError("invalid_template", `${message}. Compare with another version.`, { cause });
  }
}
