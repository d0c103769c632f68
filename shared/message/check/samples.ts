import { DearlyError } from "../../core/errors.js";
import { parseJsonObject } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Writing } from "../fields/compiler.js";
import { projectPath } from "../paths.js";
import { previewTemplate } from "../preview.js";
import { inputFromContext, samplePaths } from "../samples.js";
import type { Place, Places } from "../syntax/places.js";
import type { CompiledTemplate, RenderInput, TemplateSource } from "../types.js";
import { NOT_SAMPLED } from "./data.js";
import { asError, asWarning, type Finding } from "./finding.js";

export interface Sample {
  file: string;
  context: Attributes;
  input: RenderInput;
}

export function readSamples(source: TemplateSource): { samples: Sample[]; unreadable: Finding[] } {
  const samples: Sample[] = [];
  const unreadable: Finding[] = [];
  for (const [, path] of samplePaths(source)) {
    const file = projectPath(path);
    try {
      const context = parseJsonObject(source.files[path] ?? "", file);
      samples.push({ file, context, input: inputFromContext(context) });
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      const [detail] = error.problems;
      unreadable.push(asError({ message: error.message, line: 1, column: 1, ...detail, code: "invalid_sample", file }));
    }
  }
  return { samples, unreadable };
}

/** Renders each sample. A warning that several of them give is kept for the first. */
export async function sampleFindings(
  template: CompiledTemplate,
  samples: readonly Sample[],
  written: { writings: readonly Writing[]; places: Places },
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const warned = new Set<string>();
  for (const { file, input } of samples) {
    const { problems, warnings, messages } = await previewTemplate(template, input);
    const name = file.slice(file.lastIndexOf("samples/"));
    const named = (problem: Problem, culprit?: string): Problem => ({
      ...(placeOfField(problem, culprit, written) ?? { file, line: 1, column: 1 }),
      ...problem,
      message: `${problem.message} (with ${name})`,
    });
    findings.push(...problems.map((problem) => (problem.code === NOT_SAMPLED ? asWarning : asError)(named(problem))));
    for (const warning of warnings) {
      // Sizes differ from sample to sample, and have one cause.
      const cause = warning.message.replace(/\d+ (?:KB|bytes)/, "");
      if (warned.has(cause)) continue;
      warned.add(cause);
      findings.push(asWarning(named(warning, warning.code === "sms_ucs2" ? messages.sms?.forced_by : undefined)));
    }
  }
  return findings;
}

/** Where the author wrote the text at fault, or else the start of the field that a problem is about. */
function placeOfField(
  { channel, field }: Problem,
  culprit: string | undefined,
  { writings, places }: { writings: readonly Writing[]; places: Places },
): Place | undefined {
  const fields = writings.filter(
    (writing) => writing.channel === channel && writing.field === (field ?? writing.field),
  );
  const offsetIn = ({ document }: Writing): number => (culprit === undefined ? -1 : document.text.indexOf(culprit));
  const writing = fields.find((candidate) => offsetIn(candidate) >= 0) ?? fields[0];
  return writing && places.of(writing.document.originOf(Math.max(0, offsetIn(writing))));
}
