import { Library } from "./compile/library.js";
import { Engine } from "./engine.js";
import type { CompileOptions, LiquidOptions, Outcome, Template } from "./options.js";
import { failure, toError } from "./report.js";
import { type Fault, Source } from "./syntax/source.js";
import { type Token, tokenize } from "./syntax/tokens.js";
import { CompiledTemplate } from "./template.js";

/** A Liquid engine. Its filters, tags and partials are its own: nothing is registered globally. */
export class Liquid {
  readonly #engine: Engine;

  constructor(options: LiquidOptions = {}) {
    this.#engine = new Engine(options);
  }

  /** @throws LiquidError with every syntax error, unknown filter and unknown tag. */
  compile(source: string, options: CompileOptions = {}): Template {
    const compiled = this.#build(source, options);
    if (Array.isArray(compiled)) throw toError(compiled);
    return compiled;
  }

  /** As `compile`, but returns the problems. */
  tryCompile(source: string, options: CompileOptions = {}): Outcome<Template> {
    const compiled = this.#build(source, options);
    return Array.isArray(compiled) ? failure(compiled) : { ok: true, value: compiled };
  }

  /** Splits a template into text, outputs, tags and comments without checking it. */
  tokenize(source: string): Token[] {
    return tokenize(source, this.#engine.dialect.syntax ?? {}).map(({ kind, name, start, end }) =>
      name === undefined ? { kind, start, end } : { kind, name, start, end },
    );
  }

  /** The names of the filters and tags that templates can use, as an editor would offer them. */
  names(): { filters: string[]; tags: string[] } {
    return { filters: this.#engine.names("filters").sort(), tags: this.#engine.names("tags").sort() };
  }

  #build(source: string, options: CompileOptions): Template | Fault[] {
    if (typeof source !== "string") throw new TypeError("A template's source must be a string.");
    const escape = options.escape ?? this.#engine.options.escape ?? "none";
    if (!["none", "html", "url", "text"].includes(escape))
      throw new TypeError('escape must be "none", "html", "url" or "text".');
    const library = new Library(this.#engine, escape);
    const units = library.template(new Source(source, options));
    // Shopify reads a partial only when it is reached.
    const faults = (this.#engine.strict ? units : units.slice(0, 1)).flatMap((unit) => unit.faults);
    return faults.length > 0 ? faults : new CompiledTemplate(library, units[0]);
  }
}
