import type { Problem } from "../../core/problems.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import { escapeHtml } from "../../liquid/escaping/encoders.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { quoted } from "../fields/readers.js";
import type { Run } from "../fields/run.js";
import type { SourceFile } from "../files.js";
import { withoutFinalNewline } from "../syntax/expand.js";
import { AuthorFault, type Range } from "../syntax/mapped-text.js";
import type { Place } from "../syntax/places.js";
import { languageOf } from "./direction.js";
import { outlineHtml, outlineMjml } from "./formats.js";
import { readTrace, type Trace } from "./html/outline.js";
import { assemble, type Bodies } from "./html/plan.js";
import { Planner, type Planned } from "./html/planner.js";
import { deadLinkFinder, deadLinkWarning, NO_LINK, UNLINKED, writtenDeadLinks } from "./links.js";
import { blankPartTest } from "./own-part.js";

/** What most mail servers accept, before attachments. */
export const MAX_EMAIL_BYTES = 10_000_000;

export const BLANK_BODY_HINT = "Give it some fixed text, or an else for each if.";

export type HtmlBody = (run: Run, preheader: string) => Bodies | undefined | Promise<Bodies | undefined>;

interface BodySetting {
  file: SourceFile;
  layout?: SourceFile;
  withText: boolean;
  hasPreheader: boolean;
  /** The manifest's `inline_css`. */
  inlineCss?: boolean;
}

const FIELD = "html";

/** Compiles an email's MJML or HTML. Gives nothing if it has problems, which the compiler then holds. */
export async function compileHtmlBody(compiler: FieldCompiler, setting: BodySetting): Promise<HtmlBody | undefined> {
  const { file, layout, withText } = setting;
  const format = (layout ?? file).path.endsWith(".mjml") ? "mjml" : "html";
  const source = layout ? withoutFinalNewline(file.content) : file.content;
  const language = compiler.language(format);
  const { document, own } = compiler.attempt(FIELD, () => language.expand(source, layout)) ?? {};
  const asWritten = document && compiler.inspect(FIELD, format, document, "html");
  if (!document || !asWritten) return undefined;

  const tokens = language.tokenize(document.text);
  const dead = writtenDeadLinks(document.text, tokens);
  // It compiles, so that an unfinished email can be saved, and no render of it succeeds.
  const unlinked = dead.filter(({ link }) => link === NO_LINK);
  for (const { link, ...at } of dead) {
    compiler.warn(FIELD, new AuthorFault(document, at, deadLinkWarning(link)));
  }

  const { dialect, options } = compiler.setting.language;
  const finishing = {
    hasPreheader: setting.hasPreheader,
    // MJML has its own way to ask for it.
    inlinesCss: (setting.inlineCss ?? dialect === "customerio") && !file.path.endsWith(".mjml"),
    language: languageOf(file, options.locale),
  };
  const outlined = await (format === "mjml" ? outlineMjml : outlineHtml)(document, tokens, finishing, compiler);
  const program = outlined && compiler.compile(FIELD, format, outlined.outline.program, "html");
  if (!outlined || !program) return undefined;

  const { outline, stages, finishLate } = outlined;
  const planner = new Planner(outline, stages);
  await planner.prepare();

  const deadLinksIn = deadLinkFinder(document.text);
  const isOwnPartBlank = own && blankPartTest(document.text, tokens, outline, own);

  const placeOf = (offset: number): Place => compiler.setting.language.places.of(document.originOf(offset));
  const { references } = asWritten.inspect();
  /** The first data path that a value reads, by which reports group its failures. */
  const pathIn = ({ start, end }: Range): string | undefined => {
    const { file, line, column } = placeOf(start);
    const found = references.find(
      (read) => read.file === file && read.line === line && read.column >= column && read.column < column + end - start,
    );
    return found && contextPaths(dialect, found.path)[0];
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
    return finishLate ? { ...bodies, html: finishLate(bodies.html, preheader) } : bodies;
  };

  return (run, preheader) => {
    const output = program.render(run, FIELD);
    if (output === undefined) return undefined;
    const trace = readTrace(output, outline);
    for (const at of unlinked) refuse(run, at, { code: "bad_value", ...UNLINKED });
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
