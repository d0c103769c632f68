import type { EmailMessage } from "../../core/messages.js";
import { closestName } from "../../core/suggest.js";
import type { Attributes } from "../../core/vocabulary.js";
import { BLANK_BODY_HINT, compileHtmlBody, MAX_EMAIL_BYTES, type HtmlBody } from "../email/body.js";
import type { Bodies } from "../email/html/plan.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { mailboxesField, senderField } from "../fields/mailboxes.js";
import { atMost, oneLine, required, tooLarge, trimmed } from "../fields/readers.js";
import { absent, Refusal, type Run } from "../fields/run.js";
import { headersField } from "../fields/structures.js";
import { localeOfFile, type SourceFile } from "../files.js";
import type { Manifest } from "../manifest.js";
import { AuthorFault } from "../syntax/mapped-text.js";
import type { TemplateSource } from "../types.js";

type EmailSetting = NonNullable<Manifest["email"]>;
type Outcome = EmailMessage | undefined;

/** The longest line that SMTP allows. */
const MAX_SUBJECT_LENGTH = 998;
const MAX_HEADER_LENGTH = 8000;
/** The most bytes that UTF-8 takes for one UTF-16 code unit. */
const MAX_BYTES_PER_UNIT = 3;

const NO_BODY = new Refusal("bad_value", "has a blank body", BLANK_BODY_HINT);

export async function compileEmail(
  compiler: FieldCompiler,
  setting: EmailSetting,
): Promise<(run: Run) => Outcome | Promise<Outcome>> {
  const from = senderField(compiler, ["from"], setting.from);
  const replyTo = mailboxesField(compiler, ["reply_to"], setting.reply_to);
  const cc = mailboxesField(compiler, ["cc"], setting.cc);
  const bcc = mailboxesField(compiler, ["bcc"], setting.bcc);
  const subject = compiler.field(["subject"], setting.subject, required(atMost(MAX_SUBJECT_LENGTH, oneLine)));
  const preheader = compiler.field(["preheader"], setting.preheader, oneLine);
  const headers = headersField(compiler, setting.headers, atMost(MAX_HEADER_LENGTH, oneLine));
  const files = bodyFiles(compiler);
  const text = files.text ? compiler.text("text", files.text.content, required(trimmed), { escape: "text" }) : absent;
  const html = files.html && (await htmlBody(compiler, setting, files.html, !files.text));
  const refuse = compiler.refuser([]);
  if (setting.layout !== undefined && files.text && !hasHtmlInAnyLocale(compiler.setting.files.source)) {
    const message = "A layout wraps HTML or MJML, and this email is plain text";
    const hint = "Remove the layout, and print shared text with {{ snippets.name }}.";
    compiler.report("layout", { code: "invalid_value", message, hint, ...compiler.placeOf(["layout"]) });
  }

  const finish = (run: Run, message: EmailMessage, bodies: Bodies | undefined): Outcome => {
    if (run.problems.length > 0) return undefined;
    if (bodies?.isBlank) return refuse(run, NO_BODY);
    message.html = bodies?.html;
    message.text ||= bodies?.text ?? "";
    // Counting bytes would flatten the HTML, so it is done only near the limit.
    if (((message.html?.length ?? 0) + message.text.length) * MAX_BYTES_PER_UNIT <= MAX_EMAIL_BYTES) return message;
    const bytes = emailBytes(message);
    return bytes > MAX_EMAIL_BYTES ? refuse(run, tooLarge(bytes, MAX_EMAIL_BYTES, "bytes")) : message;
  };

  return (run) => {
    const renderedSubject = subject(run) ?? "";
    (run.data.message as Attributes).subject ??= renderedSubject;
    const message: EmailMessage = {
      channel: "email",
      from: from(run) ?? { address: "" },
      replyTo: replyTo(run) ?? [],
      cc: cc(run) ?? [],
      bcc: bcc(run) ?? [],
      subject: renderedSubject,
      preheader: preheader(run),
      headers: headers(run),
      html: undefined,
      text: text(run) ?? "",
    };
    (run.data.message as Attributes).preheader ??= message.preheader ?? "";
    const bodies = html?.(run, message.preheader ?? "");
    return bodies instanceof Promise ? bodies.then((made) => finish(run, message, made)) : finish(run, message, bodies);
  };
}

function hasHtmlInAnyLocale({ name, files }: TemplateSource): boolean {
  return Object.keys(files).some((path) => path.startsWith(`${name}/email.`) && /\.(mjml|html)$/.test(path));
}

function emailBytes({ html = "", text }: EmailMessage): number {
  return Buffer.byteLength(html) + Buffer.byteLength(text);
}

function bodyFiles(compiler: FieldCompiler): { html?: SourceFile; text?: SourceFile } {
  const { files } = compiler.setting;
  const stem = `${files.source.name}/email`;
  const html = files.find(stem, ["mjml", "html"]);

  // Translated HTML gets a text part made from it, rather than the default's email.txt in another language.
  const locale = html && localeOfFile(html.path);
  const suffix = locale ? `.${locale}` : "";
  const text = files.find(stem, ["txt"], files.suffixes.slice(0, files.suffixes.indexOf(suffix) + 1));

  const place = compiler.placeOf([]);
  if (!html && !text) {
    const hint = `Add templates/${stem}.mjml, email.html or email.txt.`;
    compiler.report("html", { code: "missing_file", message: "The email has no body", hint, ...place });
  } else if (html?.content.text.trim() === "") {
    // Its layout would otherwise go out with nothing in it.
    const problem = {
      code: "invalid_value",
      message: "This file is empty",
      hint: "Write the email, or remove the file.",
    };
    compiler.report("html", new AuthorFault(html.content, { start: 0, end: 1 }, problem));
    return {};
  } else if (html?.path.endsWith(".mjml") && files.find(stem, ["html"], [suffix])) {
    const message = `The email has both email${suffix}.mjml and email${suffix}.html`;
    compiler.report("html", { code: "invalid_value", message, hint: "Remove one of them.", ...place });
  }
  return { html, text };
}

/** Customer.io's layouts place the preheader themselves, and an inbox would show a second one after it. */
function printsPreheader({ path, content: { text } }: SourceFile): boolean {
  const body = text.slice(Math.max(0, text.search(/<body\b/i)));
  return !path.endsWith(".mjml") && /\{\{-?\s*message\.preheader\b/.test(body);
}

async function htmlBody(
  compiler: FieldCompiler,
  { layout: name, preheader, inline_css: inlineCss }: EmailSetting,
  file: SourceFile,
  withText: boolean,
): Promise<HtmlBody | undefined> {
  const { files } = compiler.setting;
  const compile = (layout?: SourceFile): Promise<HtmlBody | undefined> => {
    const hasPreheader = preheader !== undefined && !printsPreheader(layout ?? file);
    return compileHtmlBody(compiler, { file, layout, withText, hasPreheader, inlineCss });
  };
  if (name === undefined) return compile();

  const isMjml = file.path.endsWith(".mjml");
  const layout = files.shared("_layouts", name, isMjml ? "mjml" : "html") ?? files.shared("_layouts", name, "mjml");
  if (layout && (!isMjml || layout.path.endsWith(".mjml"))) return compile(layout);

  const meant = layout ? undefined : closestName(name, files.names("_layouts"));
  compiler.report("layout", {
    code: "unknown_layout",
    message: `There is no ${layout ? "MJML " : ""}layout named ${name}`,
    hint: meant ? `Did you mean ${meant}?` : `Add templates/_layouts/${name}.${isMjml ? "mjml" : "html"}.`,
    ...compiler.placeOf(["layout"]),
  });
  return undefined;
}
