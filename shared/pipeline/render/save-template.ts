import { DearlyError } from "../../core/errors.js";
import { includedPaths } from "../../message/paths.js";
import { readTemplateSource, writeTemplateSource } from "../../message/source.js";
import type { TemplateSource } from "../../message/types.js";
import { lockTemplates, saveVersion } from "../../store/runtime/template-versions.js";
import type { Dearly } from "../runtime/open.js";
import { contentOf } from "../runtime/template-folder.js";
import { findTemplate, hasTemplatesFolder, type Template } from "./template-catalog.js";

/**
 * Saves a template where sends will find it, and keeps a version. The next send uses it, so it must compile.
 * `expected` is the digest that the caller read, null if it expects no template, or undefined to overwrite.
 */
export async function saveTemplate(
  dearly: Dearly,
  source: TemplateSource,
  expected: string | null | undefined,
): Promise<void> {
  const { templatesDir } = dearly.project;
  refuseStrayFiles(source);
  await dearly.templates.compile(contentOf(source));

  await dearly.db.transaction(async (transaction) => {
    await lockTemplates(transaction);
    const current = await findTemplate(dearly, source.name, transaction);
    if (expected !== undefined && expected !== (current?.digest ?? null))
      throw conflict(source.name, current, expected);

    const isLocal = current?.local ?? hasTemplatesFolder(dearly.project);
    if (isLocal) await writeTemplateSource(templatesDir, source);
    await saveVersion(transaction, contentOf(isLocal ? await readTemplateSource(templatesDir, source.name) : source));
  });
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
  if (expected === null)
    return new DearlyError("conflict", `There is already a template named ${name}. Choose another name.`);
  const what = current ? "has changed" : "was removed";
  return new DearlyError("conflict", `${name} ${what} since you read it. Read it again, and redo your edits on that.`);
}
