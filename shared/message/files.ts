import { posix } from "node:path";
import { localeChain, localeKey } from "./locales.js";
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
