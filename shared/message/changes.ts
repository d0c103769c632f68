import { diffArrays } from "diff";
import { Parser } from "htmlparser2";
import type { Message } from "../core/messages.js";
import { showMessage } from "./preview.js";

/** One difference between two renders of a message. */
export interface Change {
  /** Such as "subject", "html" or "body". */
  field: string;
  kind: "words" | "link" | "layout";
  removed: string;
  added: string;
  /** The unchanged words on either side. */
  lead: string;
  trail: string;
}

/** What a reader meets in HTML, and the markup around it. */
interface Content {
  text: string;
  links: string[];
  elements: string[];
  /** Attributes, and declarations of CSS. */
  styles: string[];
}

const MEASUREMENTS = new Set(["bytes", "encoding", "segments", "forced_by"]);
const CONTEXT_WORDS = 4;
/** Beyond this many edits, the text counts as rewritten. The search takes time by their square. */
const MOST_EDITS = 400;
const UNSPACED = "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}";
const WORD = new RegExp(`[${UNSPACED}]\\p{M}* ?|[^ ${UNSPACED}]+ ?`, "gu");
const ONLY_LINKS = /^(\s*[a-z][a-z\d+.-]*:\/\/\S+)+\s*$/i;
const LINK_ATTRIBUTES = new Set(["href", "src", "background"]);
const INLINE_ELEMENTS = new Set("a b code em font i mark s small span strong sub sup u".split(" "));

/** The differences that a reader could notice, field by field. */
export function changesBetween(before: Message, after: Message): Change[] {
  const [old, now] = [fieldsOf(before), fieldsOf(after)];
  const changes = [...new Set([...old.keys(), ...now.keys()])].flatMap((field) => {
    const [from = "", to = ""] = [old.get(field), now.get(field)];
    if (from === to) return [];
    const found = field === "html" ? htmlChanges(from, to) : wordChanges(field, from, to);
    return found.length > 0 ? found : [changeOf(field, "layout", "", "other spacing or order")];
  });
  return withoutEchoes(changes);
}

function fieldsOf(message: Message): Map<string, string> {
  const fields = Object.entries(showMessage(message)[message.channel] ?? {}) as [string, unknown][];
  return new Map(
    fields
      .filter(([field, value]) => value !== undefined && !MEASUREMENTS.has(field))
      .map(([field, value]) => [field, textOf(value)]),
  );
}

function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  return Array.isArray(value) && value.every((item) => typeof item === "string")
    ? value.join(", ")
    : JSON.stringify(value, null, 1);
}

function changeOf(field: string, kind: Change["kind"], removed: string, added: string): Change {
  return { field, kind, removed, added, lead: "", trail: "" };
}

function wordsOf(text: string): string[] {
  return `${text.replace(/[ \t\r\n]+/g, " ").trim()} `.match(WORD) ?? [];
}

function wordChanges(field: string, from: string, to: string): Change[] {
  const join = (words: readonly string[]): string => words.join("").trim();
  return hunksOf(wordsOf(from), wordsOf(to)).map(({ removed, added, lead, trail }) => ({
    field,
    kind: ONLY_LINKS.test(`${join(removed)} ${join(added)}`) ? "link" : "words",
    removed: join(removed),
    added: join(added),
    lead: join(lead.slice(-CONTEXT_WORDS)),
    trail: join(trail.slice(0, CONTEXT_WORDS)),
  }));
}

type Hunk = Record<"removed" | "added" | "lead" | "trail", string[]>;

function hunksOf(from: string[], to: string[]): Hunk[] {
  const parts = diffArrays(from, to, { maxEditLength: MOST_EDITS });
  if (!parts) return [rewritten(from, to)];
  const hunks: Hunk[] = [];
  let open: Hunk | undefined;
  let lead: string[] = [];
  for (const { value, added, removed } of parts) {
    if (added || removed) {
      if (!open) hunks.push((open = { removed: [], added: [], lead, trail: [] }));
      open[added ? "added" : "removed"] = value;
    } else {
      if (open) open.trail = value;
      [open, lead] = [undefined, value];
    }
  }
  return hunks;
}

/** All that lies between the common start and the common end. */
function rewritten(from: string[], to: string[]): Hunk {
  const most = Math.min(from.length, to.length);
  let [start, end] = [0, 0];
  while (start < most && from[start] === to[start]) start++;
  while (start + end < most && from.at(-1 - end) === to.at(-1 - end)) end++;
  const middle = (words: string[]): string[] => words.slice(start, words.length - end);
  return { removed: middle(from), added: middle(to), lead: from.slice(0, start), trail: from.slice(from.length - end) };
}

function htmlChanges(from: string, to: string): Change[] {
  const [old, now] = [contentOf(from), contentOf(to)];
  const changes = [
    ...wordChanges("html", old.text, now.text),
    ...hunksOf(old.links, now.links).map(({ removed, added }) =>
      changeOf("html", "link", removed.join(" "), added.join(" ")),
    ),
  ];
  const tags = (counts: Map<string, number>): string => [...counts].map(([name, n]) => `${n} <${name}>`).join(", ");
  const [gone, come] = [tags(surplus(old.elements, now.elements)), tags(surplus(now.elements, old.elements))];
  // New elements bring their styles with them, which says nothing more.
  const styles = (some: string[], others: string[]): string =>
    [...surplus(some, others).keys()].filter((style) => !(gone || come) || !others.includes(style)).join("; ");
  const restyled = [styles(old.styles, now.styles), styles(now.styles, old.styles)] as const;
  for (const [removed, added] of [[gone, come], restyled])
    if (removed || added) changes.push(changeOf("html", "layout", removed, added));
  return changes;
}

/** How many more of each item one list has than another. */
function surplus(items: readonly string[], others: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  for (const item of others) counts.set(item, (counts.get(item) ?? 0) - 1);
  return new Map([...counts].filter(([, count]) => count > 0));
}

function contentOf(html: string): Content {
  const content: Content = { text: "", links: [], elements: [], styles: [] };
  let sheet: string | undefined;
  const addStyles = (css: string): void => {
    for (const piece of css.split(/[;{}]/)) if (piece.trim()) content.styles.push(piece.replace(/\s+/g, " ").trim());
  };
  const endWord = (element: string): void => void (content.text += INLINE_ELEMENTS.has(element) ? "" : " ");

  new Parser({
    onopentag(element, attributes) {
      content.elements.push(element);
      endWord(element);
      if (element === "style") sheet = "";
      for (const [name, value] of Object.entries(attributes)) {
        if (LINK_ATTRIBUTES.has(name)) content.links.push(value);
        else if (name === "style") addStyles(value);
        else if (name === "alt") content.text += ` ${value} `;
        // MJML repeats the title there.
        else if (name !== "aria-label") content.styles.push(`${name}="${value}"`);
      }
    },
    ontext(text) {
      if (sheet === undefined) content.text += text;
      else sheet += text;
    },
    onclosetag(element) {
      endWord(element);
      if (sheet !== undefined) addStyles(sheet);
      sheet = undefined;
    },
  }).end(html);
  return content;
}

/** The text part is made from the HTML as a rule, and the HTML holds the preheader, so one edit shows twice. */
function withoutEchoes(changes: Change[]): Change[] {
  const termsOf = (some: Change[]): string[] =>
    some.flatMap(({ removed, added }) => `${removed} ${added}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []);
  const inField = (name: string): Change[] => changes.filter(({ field }) => field === name);
  const html = inField("html");
  const inHtml = new Set(termsOf([...html, ...html.map((one) => ({ ...one, removed: one.lead, added: one.trail }))]));
  const isEcho = (change: Change): boolean =>
    change.field === "text"
      ? html.length > 0 && termsOf([change]).every((term) => inHtml.has(term))
      : change.field === "html" &&
        inField("preheader").some(({ removed, added }) => removed === change.removed && added === change.added);
  return changes.filter((change) => !isEcho(change));
}
