import { posix } from "node:path";
import { LOCALE_PATTERN } from "./manifest.js";
import { MappedText } from "./syntax/mapped-text.js";
import type { TemplateSource } from "./types.js";

export type Format = "mjml" | "html" | "txt";

export interface SourceFile {
  path: string;
  content: MappedText;
}

/** The extensions of the snippets that each format can use, best first. */
const SNIPPET_EXTENSIONS: Record<Format, string[]> = {
  mjml: ["mjml", "html", "liquid", "txt"],
  html: ["html", "liquid", "txt"],
  txt: ["txt", "liquid", "html"],
};

/** A locale as a BCP 47 tag, or nothing if it is none. Systems that take one from POSIX write it as fr_CA.UTF-8, and browsers as fr-CA,fr;q=0.9. */
export function canonicalLocale(written: string): string | undefined {
  try {
    const [tag] = Intl.getCanonicalLocales(
      written
        .trim()
        .replace(/[.@,;].*/, "")
        .replaceAll("_", "-"),
    );
    return tag && /^[a-z]{2,3}(-|$)/.test(tag) ? tag : undefined;
  } catch {
    return undefined;
  }
}

/** One spelling for fr-CA, fr_CA and FR-ca, and for a language's old and new codes, such as iw and he. */
export function localeKey(locale: string): string {
  return (canonicalLocale(locale) ?? locale).toLowerCase();
}

/** A locale and its parents, the closest first: fr-ca, fr. Taiwan's script is not that of plain zh: zh-tw, zh-hant, zh. */
export function localeChain(locale: string): string[] {
  const parts = localeKey(locale).split("-").filter(Boolean);
  const chain = parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join("-"));
  if (!/^zh-[a-z]{2}$/.test(chain[0] ?? "")) return chain;
  return chain.toSpliced(1, 0, `zh-${new Intl.Locale(chain[0] ?? "").maximize().script?.toLowerCase()}`);
}

/** The locale in a name such as email.fr.mjml. */
export function localeOfFile(path: string): string | undefined {
  const locale = posix.basename(path).split(".").slice(1, -1).at(-1);
  return locale !== undefined && LOCALE_PATTERN.test(locale) ? localeKey(locale) : undefined;
}

/** A template's files as one locale sees them: email.fr-CA.mjml, else email.fr.mjml, else email.mjml. */
export class LocalFiles {
  readonly source: TemplateSource;
  /** The suffixes to try, ending with the default's, which is empty. */
  readonly suffixes: string[];
  private readonly paths = new Map<string, string>();

  constructor(source: TemplateSource, locale = "") {
    this.source = source;
    this.suffixes = [...localeChain(locale).map((key) => `.${key}`), ""];
    for (const path of Object.keys(source.files)) {
      const key = localeOfFile(path);
      this.paths.set(key ? path.replace(/[^.]+(?=\.\w+$)/, key) : path, path);
    }
  }

  read(path: string): SourceFile | undefined {
    const text = Object.hasOwn(this.source.files, path) ? this.source.files[path] : undefined;
    return text === undefined ? undefined : { path, content: MappedText.ofFile(path, text) };
  }

  find(stem: string, extensions: readonly string[], suffixes = this.suffixes): SourceFile | undefined {
    const candidates = suffixes.flatMap((suffix) => extensions.map((extension) => `${stem}${suffix}.${extension}`));
    const path = candidates.map((candidate) => this.paths.get(candidate)).find((found) => found !== undefined);
    return path === undefined ? undefined : this.read(path);
  }

  /** A shared file, named with or without its extension. */
  shared(folder: "_layouts" | "_snippets", name: string, format: Format): SourceFile | undefined {
    const [, stem = name, extension] = /^(.+)\.(mjml|html|liquid|txt)$/.exec(name) ?? [];
    return this.find(`${folder}/${stem}`, extension ? [extension] : SNIPPET_EXTENSIONS[format]);
  }

  names(folder: "_layouts" | "_snippets"): string[] {
    const paths = Object.keys(this.source.files).filter((path) => path.startsWith(`${folder}/`));
    return [...new Set(paths.map((path) => path.slice(folder.length + 1).replace(/\..*/, "")))];
  }
}
