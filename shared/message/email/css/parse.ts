// Emails are full of broken CSS, which a browser skips and a build tool's parser refuses. So this reads past faults.

export interface Declaration {
  property: string;
  value: string;
  important: boolean;
}

export interface Rule {
  selector: string;
  declarations: Declaration[];
  /** The media queries that the rule is inside. */
  media: string[];
}

const OPAQUE = String.raw`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|url\([^)"']*\)|\\.`;
const COMMENT = new RegExp(String.raw`(${OPAQUE})|/\*[^]*?(?:\*/|$)|<!--|-->`, "gi");
const PUNCTUATION = new RegExp(String.raw`${OPAQUE}|[{}()[\];,]`, "gi");
const DECLARATION = /^([\w-]+)\s*:([^]*?)(!\s*important)?$/i;

function withoutComments(css: string): string {
  return css.replace(COMMENT, "$1");
}

/** Splits at a mark that is outside of any string or bracket. */
function split(css: string, separator: ";" | ","): string[] {
  const pieces: string[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: mark, index } of css.matchAll(PUNCTUATION)) {
    if ("{([".includes(mark)) depth += 1;
    else if ("})]".includes(mark)) depth = Math.max(0, depth - 1);
    else if (mark === separator && depth === 0) {
      pieces.push(css.slice(start, index));
      start = index + 1;
    }
  }
  return [...pieces, css.slice(start)].map((piece) => piece.trim());
}

export function declarationsOf(css: string): Declaration[] {
  return split(withoutComments(css), ";").flatMap((piece) => {
    const [, property = "", value = "", important] = DECLARATION.exec(piece) ?? [];
    if (value.trim() === "") return [];
    const name = property.startsWith("--") ? property : property.toLowerCase();
    return { property: name, value: value.trim(), important: important !== undefined };
  });
}

/** A sheet's rules in order, one for each selector. Of the at-rules, only `@media` is looked into. */
export function rulesOf(sheet: string, media: readonly string[] = []): Rule[] {
  const css = withoutComments(sheet);
  const rules: Rule[] = [];
  const open: string[] = [];
  let start = 0;
  for (const { 0: mark, index } of `${css}}`.matchAll(PUNCTUATION)) {
    const text = mark === "{" || mark === "}" || mark === ";" ? css.slice(start, index).trim() : undefined;
    if (text === undefined || (mark === ";" && !text.startsWith("@"))) continue;
    start = index + 1;
    if (mark === "{") open.push(text);
    const selectors = mark === "}" ? open.pop() : undefined;
    if (!selectors || selectors.startsWith("@") || !open.every((prelude) => /^@media\b/i.test(prelude))) continue;
    const rule = { declarations: declarationsOf(text), media: [...media, ...open.map((query) => query.slice(6))] };
    rules.push(...split(selectors, ",").map((selector) => ({ ...rule, selector })));
  }
  return rules;
}

/** Whether the elements that a selector matches depend on their neighbours. */
export function isPositional(selector: string): boolean {
  return /[+~](?!=)|:(first|last|only|nth|empty|has)/.test(selector);
}
