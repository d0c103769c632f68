import { decodeHTMLAttribute } from "entities";
import { memo } from "../../../core/memo.js";
import { escapeHtml } from "../../../liquid/escaping/encoders.js";
import { declarationsOf, type Declaration, type Rule } from "../css/parse.js";
import { attributeOf, COMMENT_OR_TAG, DECLARATION } from "../html/markup.js";
import { slotsIn } from "../html/placeholders.js";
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

/**
 * Finds the slots whose values can hide, break or strike text: a class, a style, the start of a list. It reads tags and
 * not a tree, since a row is left out of the tree when Liquid prints its table's tag.
 */
export function effectsOf(html: string, rules: readonly Rule[]): (Effect | undefined)[] {
  const effects: (Effect | undefined)[] = [];
  const note = (text: string | undefined, effect: Effect | undefined): void => {
    for (const slot of slotsIn(text ?? "")) effects[slot] ??= effect && memo(effect);
  };
  const noteDeclarations = (declarations: readonly Declaration[]): void => {
    for (const { property, value } of declarations) {
      if (TEXT_PROPERTY.test(property)) note(value, (text) => effectOfProperty(property, text));
    }
  };

  for (const rule of rules) noteDeclarations(rule.declarations);
  const outsideRules = (html.match(/<style\b[^]*?<\/style/gi) ?? []).join("").replace(/\{[^{}]*\}/g, "");
  note(outsideRules, whole);
  const hasUnknownRules = slotsIn(outsideRules).length > 0;
  const selected = new Set(rules.flatMap(({ selector }) => selector.toLowerCase().match(/[\w-]+/g) ?? []));
  const isSelected = (name: string): boolean => hasUnknownRules || selected.has(name.toLowerCase());
  const effectOfNames: Effect = (names) => names.split(/\s+/).filter(isSelected).join(" ") || undefined;

  for (const [tag, , name = ""] of html.matchAll(COMMENT_OR_TAG)) {
    if (slotsIn(tag).length === 0) continue;
    const style = attributeOf(tag, "style") ?? "";
    noteDeclarations(declarationsOf(style));
    note(style.replace(DECLARATION, ""), effectOfStyle);
    for (const attribute of ["class", "id"]) note(attributeOf(tag, attribute), effectOfNames);
    if (/^(ol|li)$/i.test(name))
      for (const attribute of ["start", "value", "type"]) note(attributeOf(tag, attribute), whole);
  }
  return effects;
}
