import type { Problem } from "../../core/problems.js";
import type { KeyPath } from "../../core/schema-issues.js";
import type { Channel } from "../../core/vocabulary.js";
import type { YamlPlace } from "../../core/yaml-file.js";
import type { Escape, Inspection } from "../../liquid/options.js";
import type { Format, LocalFiles } from "../files.js";
import { withForeignTagsNamed } from "../foreign/liquid.js";
import { garblesIn } from "../syntax/garbled.js";
import { AuthorFault, MappedText } from "../syntax/mapped-text.js";
import type { Place } from "../syntax/places.js";
import type { LiquidToken } from "../syntax/tokens.js";
import { Language, type LanguageSettings, type Program } from "./language.js";
import { absent, Refusal, type Field, type Reader, type Run } from "./run.js";

/** One field's Liquid, with its layout and snippets written out. */
export interface Writing {
  channel: Channel;
  field: string;
  /** Empty for the default. */
  locale: string;
  document: MappedText;
  tokens: LiquidToken[];
  /** Absent when it does not compile. */
  inspection?: Inspection;
}

/** What compiling a template's fields finds out. */
export interface Findings {
  problems: Problem[];
  /** These do not stop a send. `check` shows them. */
  warnings: Problem[];
  writings: Writing[];
}

export interface FieldSetting {
  channel: Channel;
  locale: string;
  files: LocalFiles;
  language: LanguageSettings;
  findings: Findings;
  /** Where template.yaml sets a field of this channel, for this locale. */
  locate(path: KeyPath): YamlPlace;
  /** The translation in template.yaml that a field comes from, if it comes from one. */
  localeOfField(field: string): string | undefined;
}

export interface FieldOptions {
  escape?: Escape;
  /** Changes the author's own text before it is compiled. */
  prepare?(document: MappedText, tokens: readonly LiquidToken[]): MappedText;
}

const NO_LIQUID: Inspection = {
  references: [],
  dynamic: false,
  filters: [],
  tags: [],
  partials: [],
  variables: [],
  mistakes: [],
};

/** Compiles the fields of one channel in one locale, and notes their problems rather than stop at the first. */
export class FieldCompiler {
  private readonly languages = new Map<Format, Language>();

  constructor(readonly setting: FieldSetting) {}

  /** A field of template.yaml. One without Liquid is read once, here, and its faults are the template's. */
  field<Value>(path: KeyPath, written: unknown, read: Reader<Value>, options: FieldOptions = {}): Field<Value> {
    if (written === undefined) return absent;
    this.reportIfCut(path);
    return this.text(path.join("."), this.scalar(path, String(written)), read, options);
  }

  text<Value>(name: string, source: MappedText, read: Reader<Value>, options: FieldOptions = {}): Field<Value> {
    const language = this.language("txt");
    const document = this.attempt(name, () => language.expand(source).document);
    if (!document) return absent;
    const tokens = language.tokenize(document.text);
    const prepared = options.prepare?.(document, tokens) ?? document;
    const place = this.setting.language.places.of(source.originOf(0));

    // Liquid that is never closed makes no token, and must still reach the engine to be refused.
    if (tokens.length === 0 && !/\{[{%#]/.test(document.text)) {
      this.record(name, "txt", document, NO_LIQUID);
      const value = read(prepared.text);
      if (!(value instanceof Refusal)) return () => value;
      this.report(name, { ...this.problemOf(name, value, place), code: "invalid_value" });
      return absent;
    }

    const escape = options.escape ?? "none";
    const asWritten = this.inspect(name, "txt", document, escape);
    const program = asWritten && prepared !== document ? this.compile(name, "txt", prepared, escape) : asWritten;
    if (!program) return absent;
    return (run) => {
      const output = program.render(run, name);
      const value = output === undefined ? undefined : read(output);
      if (!(value instanceof Refusal)) return value;
      run.problems.push(this.problemOf(name, value, place));
      return undefined;
    };
  }

  /** For a rule about several fields, or a whole message. */
  refuser(path: KeyPath): (run: Run, refusal: Refusal) => undefined {
    const place = this.placeOf(path);
    return (run, refusal) => void run.problems.push(this.problemOf(path.join(".") || undefined, refusal, place));
  }

  language(format: Format): Language {
    const { files, language: settings, channel } = this.setting;
    const language = this.languages.get(format) ?? new Language(files, format, settings, channel);
    this.languages.set(format, language);
    return language;
  }

  /** Compiles Liquid as its author wrote it, and records what it reads. */
  inspect(field: string, format: Format, document: MappedText, escape: Escape): Program | undefined {
    const program = this.compile(field, format, document, escape);
    this.record(field, format, document, program?.inspect());
    return program;
  }

  compile(field: string, format: Format, document: MappedText, escape: Escape): Program | undefined {
    const compiled = this.language(format).compile(document, escape, this.setting.localeOfField(field));
    if (!Array.isArray(compiled)) return compiled;
    const { places } = this.setting.language;
    for (const problem of withForeignTagsNamed(compiled, document, places)) this.report(field, problem);
    return undefined;
  }

  attempt<Value>(field: string, work: () => Value): Value | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof AuthorFault)) throw error;
      this.report(field, error);
      return undefined;
    }
  }

  report(field: string | undefined, fault: Problem | AuthorFault): void {
    this.setting.findings.problems.push(this.inField(field, fault));
  }

  warn(field: string | undefined, fault: Problem | AuthorFault): void {
    this.setting.findings.warnings.push(this.inField(field, fault));
  }

  placeOf(path: KeyPath): Place {
    return this.setting.language.places.of({ path: this.manifestPath, offset: this.setting.locate(path).offset });
  }

  private inField(field: string | undefined, fault: Problem | AuthorFault): Problem {
    const { channel, language } = this.setting;
    return { ...(fault instanceof AuthorFault ? language.places.problemOf(fault) : fault), channel, field };
  }

  private record(field: string, format: Format, document: MappedText, inspection: Inspection | undefined): void {
    const { channel, locale, findings } = this.setting;
    const tokens = this.language(format).tokenize(document.text);
    findings.writings.push({ channel, field, locale, document, tokens, inspection });
    if (inspection) for (const fault of garblesIn(document, tokens, format)) this.report(field, fault);
    for (const { severity, ...mistake } of inspection?.mistakes ?? []) {
      if (severity === "error") this.report(field, mistake);
      else this.warn(field, mistake);
    }
  }

  /** In `We are #1` and `Hello #BlackFriday`, YAML sees a comment. */
  private reportIfCut(path: KeyPath): void {
    const { offset, length } = this.setting.locate(path);
    const rest = this.setting.files.source.files[this.manifestPath]?.slice(offset) ?? "";
    if (/^["'|>]/.test(rest) || !/^[ \t]+#\S/.test(rest.slice(length))) return;
    const message = "YAML takes # for the start of a comment, and would drop the rest of this text";
    const hint = "Put quotes around the text. If it is a comment, put a space after the #.";
    this.report(path.join("."), { code: "invalid_yaml", message, hint, ...this.placeOf(path) });
  }

  private get manifestPath(): string {
    return `${this.setting.files.source.name}/template.yaml`;
  }

  private problemOf(field: string | undefined, { code, message, hint }: Refusal, place: Place): Problem {
    const { channel } = this.setting;
    return { code, message: `${field ? `${channel}.${field}` : channel} ${message}`, hint, channel, field, ...place };
  }

  /** Quotes, escapes and indentation put a value's characters elsewhere in the file, so each is looked up. */
  private scalar(path: KeyPath, value: string): MappedText {
    const { offset, length } = this.setting.locate(path);
    const written = this.setting.files.source.files[this.manifestPath]?.slice(offset, offset + length) ?? "";
    const result = new MappedText().append("", { path: this.manifestPath, offset });
    let next = /^["']|^[|>].*\n/.exec(written)?.[0].length ?? 0;
    for (const [piece] of value.matchAll(/[^\s"'\\]+|[^]/g)) {
      const found = /^\s/.test(piece) ? -1 : written.indexOf(piece, next);
      result.append(piece, found < 0 ? undefined : { path: this.manifestPath, offset: offset + found });
      if (found >= 0) next = found + piece.length;
    }
    return result;
  }
}
