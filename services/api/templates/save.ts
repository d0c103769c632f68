import { DearlyError } from "../../../shared/core/errors.js";
import { includedPaths } from "../../../shared/message/paths.js";
import { readTemplateSource, writeTemplateSource } from "../../../shared/message/source.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { contentOf } from "../../../shared/pipeline/runtime/template-folder.js";
import type { Queryable } from "../../../shared/store/database.js";
import { saveVersion } from "../../../shared/store/runtime/template-versions.js";
import { lockRequest } from "../../../shared/store/sends/sends.js";
import type { Template } from "../schemas/templates.js";
import { findTemplate, hasTemplatesFolder } from "./catalog.js";

/**
 * Saves a template where sends will find it, and keeps a version. The next send uses it, so it must compile.
 * `expected` is the digest that the caller read, null if it expects no template, or undefined to overwrite.
 */
export async function saveTemplate(dearly: Dearly, source: TemplateSource, expected: string | null | undefined): Promise<void> {
  const { templatesDir } = dearly.project;
  refuseStrayFiles(source);
  await dearly.templates.compile(contentOf(source));

  await dearly.db.transaction(async (transaction) => {
    await lockTemplates(transaction);
    const current = await findTemplate(dearly, source.name, transaction);
    if (expected !== undefined && expected !== (current?.digest ?? null)) throw conflict(source.name, current, expected);

    const isLocal = current?.local ?? hasTemplatesFolder(dearly.project);
    if (isLocal) await writeTemplateSource(templatesDir, source);
    await saveVersion(transaction, contentOf(isLocal ? await readTemplateSource(templatesDir, source.name) : source));
  });
}

/** One lock for all, since templates share layouts and snippets. */
export function lockTemplates(transaction: Queryable): Promise<void> {
  return lockRequest(transaction, "saving a template");
}

/** Saving one template must not change another's files. */
function refuseStrayFiles({ name, files }: TemplateSource): void {
  const included = new Set(Object.entries(files).flatMap(([path, text]) => includedPaths(path, text)));
  const belongs = (path: string): boolean => path.startsWith(`${name}/`) || /^_.*\//.test(path) || included.has(path);
  const stray = Object.keys(files).find((path) => !belongs(path));
  if (stray === undefined) return;
  const rule = `Paths start with "${name}/", or with a shared folder such as "_layouts/".`;
  throw new DearlyError("invalid_input", `${stray} is not a file of ${name}. ${rule}`);
}

function conflict(name: string, current: Template | undefined, expected: string | null): DearlyError {
  if (expected === null) return new DearlyError("conflict", `There is already a template named ${name}. Choose another name.`);
  const what = current ? "has changed" : "was removed";
  return new DearlyError("conflict", `${name} ${what} since you read it. Read it again, and redo your edits on that.`);
}
