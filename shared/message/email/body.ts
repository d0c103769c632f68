import type { Problem } from "../../core/problems.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import { escapeHtml } from "../../liquid/escaping/encoders.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { quoted } from "../fields/readers.js";
import type { Run } from "../fields/run.js";
import type { SourceFile } from "../files.js";
import { withoutFinalNewline } from "../syntax/expand.js";
import { AuthorFault, type MappedText, type Range } from "../syntax/mapped-text.js";
import type { Place } from "../syntax/places.js";
import { classifyBlocks } from "./html/blocks.js";
import { outlineOf, readTrace, type Outline, type Trace } from "./html/outline.js";
import { assemble, type Bodies } from "./html/plan.js";
import { Planner, type Planned } from "./html/planner.js";
import { LiquidLocator, type Site } from "./html/sites.js";
import { deadLinkFinder } from "./links.js";
import { mjmlFaults } from "./mjml.js";
import { blankPartTest } from "./own-part.js";
import { withPreheader } from "./preheader.js";

/** What most mail servers accept, before attachments. */
export const MAX_EMAIL_BYTES = 10_000_000;

export const BLANK_BODY_HINT = "Give it some fixed text, or an else for each if.";

export type HtmlBody = (run: Run, preheader: string) => Bodies | undefined | Promise<Bodies | undefined>;

interface BodySetting {
  file: SourceFile;
  layout?: SourceFile;
  withText: boolean;
  hasPreheader: boolean;
}

const FIELD = "html";

/** Compiles an email's MJML or HTML. Gives nothing if it has problems, which the compiler then holds. */
export async function compileHtmlBody(compiler: FieldCompiler, setting: BodySetting): Promise<HtmlBody | undefined> {
  const { file, layout, withText, hasPreheader } = setting;
  const format = (layout ?? file).path.endsWith(".mjml") ? "mjml" : "html";
  const source = layout ? withoutFinalNewline(file.content) : file.content;
  const language = compiler.language(format);
  const { document, own } = compiler.attempt(FIELD, () => language.expand(source, layout)) ?? {};
  const asWritten = document && compiler.inspect(FIELD, format, document, "html");
  if (!document || !asWritten) return undefined;

  const outline =
    format === "mjml" ? await outlineMjml(compiler, document, hasPreheader) : outlineHtml(compiler, document);
  const program = outline && compiler.compile(FIELD, format, outline.program, "html");
  if (!outline || !program) return undefined;

  // When Liquid prints the body tag itself, the preheader's place is known only afterwards.
  const printsBodyTag = format === "html" && !outline.steps.some(({ markup }) => /<body\b/i.test(markup));
  const addsLate = hasPreheader && printsBodyTag && /<body\b|\{%-?\s*layout\b/i.test(document.text);
  const planner = new Planner(outline, { isMjml: format === "mjml", hasPreheader: hasPreheader && !addsLate });
  await planner.prepare();

  const deadLinksIn = deadLinkFinder(document.text);
  const isOwnPartBlank = own && blankPartTest(document.text, language.tokenize(document.text), outline, own);

  const placeOf = (offset: number): Place => compiler.setting.language.places.of(document.originOf(offset));
  const { references } = asWritten.inspect();
  /** The first data path that a value reads, by which reports group its failures. */
  const pathIn = ({ start, end }: Range): string | undefined => {
    const { file, line, column } = placeOf(start);
    const found = references.find(
      (read) => read.file === file && read.line === line && read.column >= column && read.column < column + end - start,
    );
    return found && contextPaths(compiler.setting.language.dialect, found.path)[0];
  };

  const refuse = (run: Run, at: Range, problem: Pick<Problem, "code" | "message" | "hint" | "path">): undefined => {
    const place = placeOf(at.start);
    run.problems.push({ ...problem, channel: "email", field: FIELD, ...place, length: at.end - at.start });
    return undefined;
  };

  const finish = (run: Run, trace: Trace, planned: Planned, preheader: string): Bodies | undefined => {
    if ("code" in planned) return refuse(run, planned.at, { code: planned.code, message: planned.message });
    const bodies = assemble(planned.plan, trace, planned.slotOf, { preheader, withText, maxLength: MAX_EMAIL_BYTES });
    if (!bodies) {
      const message = `The email is over ${MAX_EMAIL_BYTES / 1e6} MB`;
      return refuse(run, { start: 0, end: 1 }, { code: "too_large", message, hint: "Give long loops a limit." });
    }
    return addsLate ? { ...bodies, html: withPreheader(bodies.html, preheader) } : bodies;
  };

  return (run, preheader) => {
    const output = program.render(run, FIELD);
    if (output === undefined) return undefined;
    const trace = readTrace(output, outline);
    for (const { at, ...says } of deadLinksIn(trace)) refuse(run, at, { code: "bad_value", path: pathIn(at), ...says });

    const stray = trace.steps.findIndex(
      ({ kind }, at) => kind !== "text" && kind !== "value" && trace.values[at]?.trim(),
    );
    const strayStep = trace.steps[stray];
    if (strayStep) {
      const message = `Liquid printed ${quoted(trace.values[stray]?.trim() ?? "")} outside of any text or attribute`;
      const hint = "Data is never read as MJML. Print it in <mj-text>, and name a snippet of MJML in quotes.";
      return refuse(run, strayStep.at, { code: "bad_value", message, hint });
    }

    if (own && isOwnPartBlank?.(trace)) {
      const message = "The email has nothing in it but its layout";
      return refuse(
        run,
        { start: own.start, end: own.start + 1 },
        { code: "bad_value", message, hint: BLANK_BODY_HINT },
      );
    }

    if (run.problems.length > 0) return undefined;
    const planned = planner.plan(trace);
    const escaped = escapeHtml(preheader);
    if (planned instanceof Promise) return planned.then((found) => finish(run, trace, found, escaped));
    return finish(run, trace, planned, escaped);
  };
}

async function outlineMjml(
  compiler: FieldCompiler,
  document: MappedText,
  omitPreview: boolean,
): Promise<Outline | undefined> {
  const located = new LiquidLocator(document.text, compiler.language("mjml").tokenize(document.text)).mjml({
    omitPreview,
  });
  const { shaping, alternatives } = classifyBlocks(located.sites);
  const message = "A Liquid block crosses the edge of this value";
  const hint = "Open and close it inside the value, or put it around the whole element.";
  const faults = located.splitBlock
    ? [new AuthorFault(document, located.splitBlock, { code: "invalid_mjml", message, hint })]
    : await mjmlFaults(document, located, alternatives);
  for (const fault of faults) compiler.report(FIELD, fault);
  return faults.length > 0 ? undefined : outlineOf(document, located.sites, shaping, "elements");
}

function outlineHtml(compiler: FieldCompiler, document: MappedText): Outline {
  const tokens = compiler.language("html").tokenize(document.text);
  const { sites, splitBlock } = new LiquidLocator(document.text, tokens).html();
  if (!splitBlock && !tokens.some(({ name }) => name === "layout")) {
    return outlineOf(document, sites, classifyBlocks(sites).shaping, "text");
  }
  // Markup that cannot be told apart from its Liquid is left to the engine whole, which is slower and as right.
  const zone = { kind: "text", key: "", rigid: false } as const;
  const whole: Site = { type: "liquid", role: "statement", name: "", start: 0, end: document.text.length, zone };
  return outlineOf(document, [whole], new Set(), "text");
}
