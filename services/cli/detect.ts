import { statSync } from "node:fs";
import { parseDocument, visit } from "yaml";
import type { Project } from "../../shared/config/project.js";
import { readTextFile } from "../../shared/core/text.js";
import { detectDialects, type DialectFit } from "../../shared/liquid/dialects/detect.js";
import { readTemplateSource } from "../../shared/message/source.js";
import { messageTags } from "../../shared/message/tags.js";
import { failIf } from "./exit-status.js";
import type { JsonFlag } from "./options.js";
import { shortened } from "./terminal/format.js";
import { printJson, stdout } from "./terminal/screen.js";
import { bold, cyan, dim, indented, MARKS, table, type Text } from "./terminal/text.js";

/** Says which dialects fit each template, or each file of pasted Liquid. */
export async function detect(project: Project, names: readonly string[], { json }: JsonFlag): Promise<void> {
  const { filters, tags } = project.plugins;
  const additions = { filters, tags: { ...messageTags(undefined, true), ...tags } };
  const results: { name: string; dialects: DialectFit[] }[] = [];
  for (const name of names) results.push({ name, dialects: detectDialects(await textsOf(project, name), additions) });

  const ok = results.every(({ dialects }) => dialects.some(({ fits }) => fits));
  failIf(!ok);
  if (json) await printJson({ ok, templates: results });
  else stdout.lines(results.flatMap(({ name, dialects }) => fitLines(name, dialects)));
}

async function textsOf({ templatesDir }: Project, name: string): Promise<string[]> {
  if (statSync(name, { throwIfNoEntry: false })?.isFile()) return [await readTextFile(name)];
  const { files } = await readTemplateSource(templatesDir, name);
  return Object.entries(files)
    .filter(([path]) => path.startsWith(`${name}/`) && !path.endsWith(".json"))
    .flatMap(([path, text]) => (/\.ya?ml$/.test(path) ? stringsIn(text) : text));
}

function stringsIn(yaml: string): string[] {
  const strings: string[] = [];
  visit(parseDocument(yaml), { Scalar: (_, { value }) => void (typeof value === "string" && strings.push(value)) });
  return strings;
}

function fitLines(name: string, dialects: readonly DialectFit[]): Text[] {
  const fitting = dialects.filter(({ fits }) => fits).map(({ dialect }) => dialect);
  const [best, ...others] = fitting;
  if (best) {
    return [
      [MARKS.ok, " ", bold(name), " fits best with ", cyan(`dialect: ${best}`)],
      others.length > 0 && dim(`  It also fits ${others.join(", ")}`),
    ];
  }
  const nearest = dialects
    .slice(0, 3)
    .flatMap(({ dialect, problems }) =>
      problems.slice(0, 3).map(({ message }, index) => [index === 0 && dialect, shortened(message, 100)]),
    );
  return [[MARKS.failed, " ", bold(name), " fits no dialect. These come nearest:"], ...indented(table(nearest))];
}
