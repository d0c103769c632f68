import { rangeOf, type Range } from "../../syntax/mapped-text.js";
import { isBalanced, LIQUID_MASK, masked, type LiquidToken } from "../../syntax/tokens.js";
import { isPositional } from "../css/parse.js";
import {
  ATTRIBUTE,
  COMMENT_OR_TAG,
  DECLARATION,
  ENDING_ELEMENTS,
  groupRange,
  RAW_TEXT_ELEMENTS,
  htmlSelectorsIn,
  mjmlSelectorsIn,
  SHEET_DECLARATION,
  STACKING_ELEMENTS,
  VOID_ELEMENTS,
} from "./markup.js";
import {
  attributeRule,
  declarationRule,
  elementRule,
  mjmlAttributeRule,
  OPTIONAL_TEXT_RULE,
  sheetRule,
  socialLinkRule,
  type ValueRule,
} from "./value-rules.js";

/** Where in the markup a piece of Liquid stands. */
export interface Zone {
  /** In HTML text, between MJML elements, or between a tag's attributes. */
  kind: "text" | "elements" | "tag";
  /** Equal for two places only if what lies between them is whole elements. */
  key: string;
  /** Adding or removing elements here changes how their neighbours come out. */
  rigid: boolean;
}

/** A part of the document that is not fixed markup. */
export type Site =
  | (LiquidToken & { type: "liquid"; zone: Zone })
  /** A value with Liquid in it. `quote` is to be put around an attribute's value that had none. */
  | (Range & { type: "value"; rule: ValueRule; quote: string })
  /** The start of a style sheet, which bears on the whole document. */
  | (Range & { type: "sheet" })
  | (Range & { type: "omitted" });

export interface LiquidSites {
  sites: Site[];
  /** The opening tags of MJML's elements. */
  elements: Range[];
  /** A value that holds only part of a Liquid block. */
  splitBlock?: Range;
}

/** Finds where each piece of Liquid stands in an HTML or MJML document. */
export class LiquidLocator {
  private readonly located: LiquidSites = { sites: [], elements: [] };
  private readonly markup: string;
  private next = 0;
  /** Those of the CSS that is to be inlined. */
  private selectors = "";
  private isMjml = false;
  private inlinesCss = false;

  constructor(
    text: string,
    private readonly tokens: readonly LiquidToken[],
  ) {
    this.markup = masked(text, tokens);
  }

  html({ inlinesCss }: { inlinesCss: boolean }): LiquidSites {
    this.inlinesCss = inlinesCss;
    if (inlinesCss) this.selectors = htmlSelectorsIn(this.markup);
    this.content({ start: 0, end: this.markup.length });
    return this.located;
  }

  mjml({ omitPreview, inlinesCss }: { omitPreview: boolean; inlinesCss: boolean }): LiquidSites {
    this.isMjml = true;
    this.inlinesCss = inlinesCss;
    this.selectors = mjmlSelectorsIn(this.markup) + (inlinesCss ? htmlSelectorsIn(this.markup) : "");
    const hasGaps = /\sgap\s*=/.test(this.markup);
    const open: { name: string; start: number }[] = [];
    const zone = (): Zone => {
      const { name = "", start = -1 } = open.at(-1) ?? {};
      const stacks = STACKING_ELEMENTS.has(name) && !(name === "mj-wrapper" && hasGaps) && !isInHead();
      return { kind: "elements", key: `${start}`, rigid: !stacks || this.hasPositionalSelectors() };
    };
    const isInHead = (): boolean => !open.some(({ name }) => name === "mj-body");

    const pattern = new RegExp(COMMENT_OR_TAG);
    for (let tag = pattern.exec(this.markup); tag; tag = pattern.exec(this.markup)) {
      const [written, closing, name = "", attributes = ""] = tag;
      const { start, end } = rangeOf(tag);
      this.claim(start, zone());
      if (written === "<!--") {
        pattern.lastIndex = this.indexOf("-->", end);
        this.content({ start: end, end: pattern.lastIndex });
      } else if (closing) {
        const depth = open.findLastIndex((element) => element.name === name);
        if (depth >= 0) open.length = depth;
      } else if (name !== "") {
        const isEmpty = attributes.endsWith("/");
        const isEnding = ENDING_ELEMENTS.test(name) && !isEmpty;
        const inner = { start: end, end: isEnding ? this.indexOf(`</${name}`, end) : end };
        const whole = { start, end: isEnding ? this.indexOf(">", inner.end) + 1 : end };
        pattern.lastIndex = whole.end;
        if (name === "mj-preview" && omitPreview) this.omit(whole);
        else if (name === "mj-raw" && this.holdsOnlyLogic(inner)) this.unwrap(whole, inner, zone());
        else this.element(name, { start, end }, inner, isInHead());
        // No element holds its own kind, so this tag is another branch's version of the one that is open.
        if (open.at(-1)?.name === name && !isEmpty) open.pop();
        if (!isEmpty && !isEnding) open.push({ name, start });
      }
    }
    this.claim(Infinity, zone());
    return this.located;
  }

  private element(name: string, tag: Range, inner: Range, isInHead: boolean): void {
    this.located.elements.push(tag);
    this.attributes(tag, (attribute, value, quote) => this.mjmlAttribute(name, tag, attribute, value, quote));

    if (name === "mj-style") {
      if (!this.markup.slice(tag.start, tag.end).includes("inline")) this.sheet(inner);
      else this.addValue(inner, { ...elementRule("style"), computed: true });
    } else if (name === "mj-html-attribute") {
      this.addValue(
        inner,
        attributeRule("a", /name=["']([\w-]+)/.exec(this.markup.slice(tag.start, tag.end))?.[1] ?? "title", '"'),
      );
    } else if ((isInHead || this.isPlainLabel(name, inner)) && isBalanced(this.tokensIn(inner))) {
      this.addValue(inner, OPTIONAL_TEXT_RULE);
    } else {
      this.content(inner);
    }
  }

  private mjmlAttribute(element: string, tag: Range, attribute: string, value: Range, quote: string): void {
    const rule = mjmlAttributeRule(element, attribute, quote || '"');
    const isSocial = element === "mj-social-element" && attribute === "href";
    this.addValue(
      value,
      isSocial ? socialLinkRule(this.markup.slice(tag.start, tag.end), rule) : rule,
      quote ? "" : '"',
    );
  }

  private sheet(css: Range): void {
    const isInlined = this.inlinesCss && this.selectors !== "";
    if (this.declarations(css, SHEET_DECLARATION, (property) => sheetRule(property, isInlined))) return;
    this.addValue(css, { ...elementRule("style"), computed: isInlined });
  }

  private isPlainLabel(name: string, inner: Range): boolean {
    return name === "mj-social-element" && !this.markup.slice(inner.start, inner.end).includes("<");
  }

  /** Reads HTML: a whole document, or what an MJML element holds. */
  private content(range: Range): void {
    // Where each open element starts. Closing one too many leaves a place that nothing before it shares.
    const open = [range.start];
    const countsElements = isPositional(this.selectors);
    let [comment, lastTag] = [-1, -1];
    const zone = (): Zone => ({
      kind: "text",
      // Where a selector counts elements, a block that holds any changes how its neighbours come out.
      key: `html ${open.at(-1)} ${comment} ${countsElements ? lastTag : ""}`,
      rigid: /\0|:empty/.test(this.selectors),
    });

    const html = this.markup.slice(range.start, range.end);
    const pattern = new RegExp(COMMENT_OR_TAG);
    for (let tag = pattern.exec(html); tag; tag = pattern.exec(html)) {
      const [written, closing, name = "", attributes = ""] = tag;
      const place = rangeOf(tag, range.start);
      if (name.startsWith(LIQUID_MASK) && (attributes.includes("<") || !written.endsWith(">"))) {
        // Not a tag, but text such as "under <{{ limit }}".
        pattern.lastIndex = tag.index + 1;
        continue;
      }
      this.claim(place.start, zone());
      if (name === "") {
        comment = written === "<!--" ? place.start : -1;
        continue;
      }

      const isDynamic = this.htmlTag(name, place, zone());
      lastTag = place.start;
      if (comment < 0 && !VOID_ELEMENTS.test(name) && !attributes.endsWith("/")) {
        if (closing) open.pop();
        if (!closing || open.length === 0) open.push(place.end);
      }
      if (closing || !RAW_TEXT_ELEMENTS.test(name)) continue;
      const closer = html.slice(pattern.lastIndex).search(new RegExp(`</${name}[^>]*>|$`, "i"));
      const inner = { start: place.end, end: place.end + closer };
      if (isDynamic) this.located.splitBlock ??= place;
      if (name.toLowerCase() === "style" && comment < 0) {
        this.located.sites.push({ type: "sheet", start: place.end, end: place.end });
        this.sheet(inner);
      } else this.addValue(inner, elementRule(name));
      pattern.lastIndex += closer;
    }
    this.claim(range.end, zone());
  }

  /** Returns whether the whole tag is left to the engine, which is so when Liquid stands between its attributes. */
  private htmlTag(name: string, tag: Range, zone: Zone): boolean {
    const tokens = this.tokensIn(tag);
    if (tokens.length === 0) return false;
    const outsideValues = this.markup
      .slice(tag.start, tag.end)
      .replace(ATTRIBUTE, (...match: string[]) => match[4] ?? "");
    const written = this.markup.slice(tag.start, tag.end).replace(ATTRIBUTE, "");
    const prints = tokens.some(({ role, start }) => role === "output" && !this.isInValue(tag, start));
    if (outsideValues.includes(LIQUID_MASK) && (this.selectors === "" || prints || !written.includes(LIQUID_MASK))) {
      if (!isBalanced(tokens)) this.located.splitBlock ??= tag;
      this.next += tokens.length;
      this.located.sites.push({ type: "liquid", role: "statement", name, zone, ...tag });
      return true;
    }

    this.attributes(tag, (attribute, value, quote) => {
      // A later branch's version of the MJML element that this is inside.
      if (name.startsWith("mj-")) return this.mjmlAttribute(name, tag, attribute, value, quote);
      const isStyle = attribute.toLowerCase() === "style" && quote !== "";
      if (isStyle && this.declarations(value, DECLARATION, (property) => declarationRule(property, quote))) return;
      const rule = {
        ...attributeRule(name, attribute, quote || '"'),
        ...this.bearingOnInlining(attribute.toLowerCase()),
      };
      this.addValue(value, rule, quote ? "" : '"');
    });
    return false;
  }

  /** A value that a selector may match must be known before CSS is inlined. */
  private bearingOnInlining(attribute: string): Partial<ValueRule> {
    const { selectors } = this;
    if (selectors === "") return {};
    if (this.isMjml) return { computed: /^(style|class|id)$/.test(attribute) || selectors.includes(`[${attribute}`) };
    if (attribute === "class") return { computed: /[.\0]|\[class/.test(selectors) };
    if (attribute !== "id") return {};
    return { changesMarkup: (id) => selectors.includes(`#${id}`) || selectors.includes(LIQUID_MASK) };
  }

  private isInValue(tag: Range, offset: number): boolean {
    const attributes = [...this.markup.slice(tag.start, tag.end).matchAll(ATTRIBUTE)];
    return attributes
      .map((match) => rangeOf(match, tag.start))
      .some(({ start, end }) => start <= offset && offset < end);
  }

  /** Renders each property's value on its own, where it can, so that the inliner and the text part see the rest. */
  private declarations(style: Range, pattern: RegExp, ruleFor: (property: string) => ValueRule): boolean {
    const css = this.markup.slice(style.start, style.end);
    const values = [...css.matchAll(pattern)].map((match) => ({
      property: match[1] ?? "",
      ...groupRange(match, 2, style.start),
    }));
    if (css.replace(pattern, "").includes(LIQUID_MASK)) return false;
    if (!values.every((value) => isBalanced(this.tokensIn(value)))) return false;
    for (const value of values) this.addValue(value, ruleFor(value.property));
    return true;
  }

  private attributes(tag: Range, onValue: (name: string, value: Range, quote: string) => void): void {
    const zone: Zone = { kind: "tag", key: `tag ${tag.start}`, rigid: true };
    for (const match of this.markup.slice(tag.start, tag.end).matchAll(ATTRIBUTE)) {
      const [, name = "", double, single] = match;
      const [group, quote] = double !== undefined ? [2, '"'] : single !== undefined ? [3, "'"] : [4, ""];
      const value = groupRange(match, group, tag.start);
      this.claim(value.start, zone);
      if (quote || isBalanced(this.tokensIn(value))) onValue(name, value, quote);
    }
    this.claim(tag.end, zone);
  }

  private addValue({ start, end }: Range, rule: ValueRule, quote = ""): void {
    const tokens = this.tokensIn({ start, end });
    if (tokens.length === 0) return;
    if (!isBalanced(tokens)) this.located.splitBlock ??= { start, end };
    this.next += tokens.length;
    this.located.sites.push({ type: "value", start, end, rule, quote });
  }

  /** `mj-raw` around a loop's tags is how other tools get them past MJML. The tags work as if it were not there. */
  private holdsOnlyLogic(inner: Range): boolean {
    const tokens = this.tokensIn(inner);
    const isBlank = /^[\s\0]*$/.test(this.markup.slice(inner.start, inner.end));
    const isLogic = ({ role, name }: LiquidToken): boolean =>
      role !== "output" && (role !== "statement" || /^(assign|capture|comment|#)$/.test(name));
    return isBlank && tokens.length > 0 && tokens.every(isLogic);
  }

  private unwrap(whole: Range, inner: Range, zone: Zone): void {
    this.omit({ start: whole.start, end: inner.start });
    this.claim(inner.end, zone);
    this.omit({ start: inner.end, end: whole.end });
  }

  private omit(range: Range): void {
    this.next += this.tokensIn(range).length;
    this.located.sites.push({ type: "omitted", ...range });
  }

  /** Places the Liquid before an offset that has no place yet. */
  private claim(end: number, zone: Zone): void {
    for (const token of this.tokensIn({ start: 0, end })) {
      this.located.sites.push({ type: "liquid", zone, ...token });
      this.next += 1;
    }
  }

  private tokensIn({ start, end }: Range): LiquidToken[] {
    let last = this.next;
    while ((this.tokens[last]?.start ?? Infinity) < end) last += 1;
    return this.tokens.slice(this.next, last).filter((token) => token.start >= start);
  }

  private indexOf(text: string, from: number): number {
    const found = this.markup.indexOf(text, from);
    return found < 0 ? this.markup.length : found;
  }

  private hasPositionalSelectors(): boolean {
    return this.selectors.includes(LIQUID_MASK) || isPositional(this.selectors);
  }
}
