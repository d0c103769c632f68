import type { Dialect, FilterDefinition, TagDefinition } from "./definitions.js";
import { dialectNames } from "./dialects/names.js";
import { dialectHint, findDialect } from "./dialects/registry.js";
import { standardFilters } from "./filters/standard.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import type { LiquidOptions } from "./options.js";
import { didYouMean } from "./suggest.js";
import type { Body, Statement, SyntaxTag } from "./syntax/ast.js";
import type { ExpressionParser } from "./syntax/expressions.js";
import type { Language, Parser, Tag } from "./syntax/parser.js";
import { Fault, type Site, Source, syntaxFault } from "./syntax/source.js";
import { parseDefinedTag } from "./tags/defined.js";
import { parseOutput } from "./tags/echo.js";
import { standardTags } from "./tags/standard.js";

type Kind = "filters" | "tags";

const MISSPELLED_TAGS = new Map([
  ["elseif", "elsif"],
  ["elif", "elsif"],
  ["set", "assign"],
]);
/** The engine's own additions to standard Liquid, which every other dialect has. */
const NOT_IN_SHOPIFY = ["raw filters", "layout tags", "block tags"];
const SHOPIFY_MONEY_HINT =
  "Shopify counts cents, and Dearly's money takes whole units. Set dialect: dearly, and write | divided_by: 100.0 | money";
const STANDARD = { filters: standardFilters, tags: standardTags };
const DIVIDERS = new Map([
  ["else", "if, unless, case or for"],
  ["elsif", "if or unless"],
  ["when", "case"],
]);

function own<Value>(table: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

function resolveDialect(dialect: string | Dialect): Dialect {
  const found = typeof dialect === "string" ? findDialect(dialect) : dialect;
  if (found) return found;
  throw new TypeError(`There is no dialect named ${JSON.stringify(dialect)}. Use one of: ${dialectNames.join(", ")}.`);
}

function resolveLimits(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    limits[name] = given[name] ?? limits[name];
    if (!(limits[name] >= 0)) throw new TypeError(`limits.${name} must be a number, 0 or more.`);
  }
  return limits;
}

/** The settings of one `Liquid`, and the filters, tags and partials that its templates can name. */
export class Engine implements Language {
  readonly dialect: Dialect;
  readonly limits: Limits;
  readonly strict: boolean;
  /** That dialect is Ruby's Liquid exactly. */
  readonly isShopify: boolean;
  private readonly loaded = new Map<string, Source>();

  constructor(readonly options: LiquidOptions) {
    this.dialect = resolveDialect(options.dialect ?? "dearly");
    this.limits = resolveLimits(options.limits);
    this.isShopify = this.dialect.name === "shopify";
    this.strict = options.strict ?? true;
  }

  /** Wherever values are escaped there is a `raw` to opt out with, even in a dialect that has none. */
  filter(name: string, escapes: boolean): FilterDefinition | undefined {
    const found = own(this.options.filters, name) ?? own(this.dialect.filters, name);
    return found ?? (escapes || this.hasStandard("filters", name) ? own(standardFilters, name) : undefined);
  }

  private hasStandard(kind: Kind, name: string): boolean {
    return !this.isShopify || !NOT_IN_SHOPIFY.includes(`${name} ${kind}`);
  }

  private tag(name: string): TagDefinition | SyntaxTag | undefined {
    const found = own(this.options.tags, name) ?? own(this.dialect.tags, name);
    return found ?? (this.hasStandard("tags", name) ? own(standardTags, name) : undefined);
  }

  names(kind: Kind): string[] {
    const standard = Object.keys(STANDARD[kind]).filter((name) => this.hasStandard(kind, name));
    return [...new Set([...standard, ...Object.keys({ ...this.dialect[kind], ...this.options[kind] })])];
  }

  unknown(kind: Kind, name: string, site: Site): Fault {
    const meant = kind === "tags" ? MISSPELLED_TAGS.get(name) : undefined;
    const isShopMoney = kind === "filters" && (name === "money" ? this.isShopify : name.startsWith("money_with"));
    const known = isShopMoney ? SHOPIFY_MONEY_HINT : dialectHint(kind, name);
    const hint = meant ? `Did you mean ${meant}?` : (known ?? didYouMean(name, this.names(kind)));
    if (kind === "tags") return new Fault("unknown_tag", site, `There is no tag named ${name}`, hint);
    return new Fault("unknown_filter", site, `There is no filter named ${name}`, hint);
  }

  partialSource(name: string): Source | undefined {
    const known = this.loaded.get(name);
    if (known) return known;
    const { partials } = this.options;
    const found = typeof partials === "function" ? partials(name) : own(partials, name);
    if (found === undefined) return undefined;
    const { source, file = name } = typeof found === "string" ? { source: found } : found;
    this.loaded.set(name, new Source(source, { file }));
    return this.loaded.get(name);
  }

  partialNames(): string[] {
    return typeof this.options.partials === "object" ? Object.keys(this.options.partials) : [];
  }

  parseOutput(args: ExpressionParser, isRaw: boolean): Statement | Body {
    return parseOutput(args, isRaw);
  }

  parseTag(tag: Tag, parser: Parser): Statement | Body {
    const { name, site } = tag;
    const definition = this.tag(name);
    if (definition)
      return "parse" in definition ? definition.parse(tag, parser) : parseDefinedTag(definition, tag, parser);
    if (name === "") throw syntaxFault(site, "This tag has no name");
    const opener = DIVIDERS.get(name) ?? (name.startsWith("end") ? name.slice(3) : "");
    if (DIVIDERS.has(name) || this.tag(opener)) {
      throw syntaxFault(
        site,
        `This ${name} has no open ${opener}`,
        "Check that the blocks before it are closed in order.",
      );
    }
    throw this.unknown("tags", name, site);
  }
}
