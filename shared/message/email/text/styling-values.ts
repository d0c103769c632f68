import { decodeHTMLAttribute } from "entities";
import { escapeHtml } from "../../../liquid/escaping/encoders.js";
import { remembered } from "../../remembered.js";
import { declarationsOf, type Declaration, type Rule } from "../css/parse.js";
import { slotsIn } from "../html/placeholders.js";
import type { Element } from "../html/tree.js";
import { isClear, isThin, TEXT_PROPERTY } from "./appearance.js";

/** Gives as much of a value as bears on the text part, in a form that many values share. Gives nothing if none does. */
export type Effect = (value: string) => string | undefined;

const whole: Effect = (value) => value;

function effectOfProperty(property: string, written: string): string | undefined {
  const value = written.trim().toLowerCase();
  if (property === "color") return isClear(value) ? value : undefined;
  if (/^background(-image)?$/.test(property)) return value.includes("url(") ? "url(a)" : undefined;
  if (/width|height/.test(property)) return isThin(value) ? value : undefined;
  return TEXT_PROPERTY.test(property) ? value : undefined;
}

function effectOfStyle(style: string): string | undefined {
  const kept = declarationsOf(decodeHTMLAttribute(style)).flatMap(({ property, value, important }) => {
    const effect = effectOfProperty(property, value);
    return effect === undefined ? [] : `${property}:${effect}${important ? "!important" : ""};`;
  });
  return escapeHtml(kept.join("")) || undefined;
}

/** Finds the slots whose values can hide, break or strike text: a class, a style, the start of a list. */
export class StylingValues {
  readonly effects: (Effect | undefined)[] = [];
  private readonly effectOfNames: Effect | undefined;

  constructor(sheets: readonly string[], rules: readonly Rule[]) {
    for (const rule of rules) this.addDeclarations(rule.declarations);
    const unread = sheets.flatMap((css) => (css.includes("{") ? [] : slotsIn(css)));
    for (const slot of unread) this.effects[slot] = whole;

    const selected = new Set(rules.flatMap(({ selector }) => selector.toLowerCase().match(/[\w-]+/g) ?? []));
    const selectedIn: Effect = (names) =>
      names.split(/\s+/).filter((name) => selected.has(name.toLowerCase())).join(" ") || undefined;
    this.effectOfNames = unread.length > 0 ? whole : rules.length > 0 ? remembered(selectedIn) : undefined;
  }

  add({ name, attribs }: Element, declarations: readonly Declaration[]): void {
    this.addDeclarations(declarations);
    const declared = declarations.flatMap(({ value }) => slotsIn(value));
    for (const slot of slotsIn(attribs.style ?? "")) {
      if (!declared.includes(slot)) this.effects[slot] ??= remembered(effectOfStyle);
    }
    for (const slot of slotsIn(`${attribs.class} ${attribs.id}`)) this.effects[slot] ??= this.effectOfNames;
    if (name !== "ol" && name !== "li") return;
    for (const slot of slotsIn(`${attribs.start} ${attribs.value} ${attribs.type}`)) this.effects[slot] = whole;
  }

  private addDeclarations(declarations: readonly Declaration[]): void {
    for (const { property, value } of declarations) {
      if (!TEXT_PROPERTY.test(property)) continue;
      for (const slot of slotsIn(value)) this.effects[slot] ??= remembered((text) => effectOfProperty(property, text));
    }
  }
}
