import { holdsOnScreen, matchRules } from "../css/cascade.js";
import { declarationsOf, isPositional, rulesOf, type Declaration, type Rule } from "../css/parse.js";
import { CUT, partsOf } from "../html/placeholders.js";
import {
  isCommentNode,
  isElementNode,
  isInQuirksMode,
  isTextNode,
  parseHtml,
  styleSheetsOf,
  type Document,
  type Element,
  type Node,
} from "../html/tree.js";
import { appearanceOf, PAGE, TEXT_PROPERTY, type Appearance } from "./appearance.js";
import { Gap, show, type Instruction, type Mode, type TextSink } from "./instructions.js";

/** A place in the HTML where Liquid prints, or repeats or leaves out what follows. */
export interface Cut {
  slot: number;
  mode: Mode;
  /** The element that it is in. Nothing stands for the page. */
  parent: Element | undefined;
  node: Node;
  isInComment: boolean;
  /** It is between rows or cells, from where a browser moves text out of the table. */
  isInTable: boolean;
}

/** The text part of some HTML, lacking only its values. */
export interface Reading {
  /** The instructions up to each cut. */
  segments: { instructions: Instruction[]; cut: Cut }[];
  last: Instruction[];
  /** Each segment means the same, whichever others are repeated or left out. */
  canBeCut: boolean;
  rules: Rule[];
}

/** MJML's menus, accordions and carousels open on a click, so their words count as shown. */
const OPENS_ON_CLICK = /\bmj-(accordion|carousel|menu)/;
const SPACING = /^(margin|padding|color|background|font$|(min-)?(width|height))/;
const TABLE_PART = /^(table|thead|tbody|tfoot|tr|colgroup)$/;
const RAW_TEXT = /^(style|script|title)$/;

/**
 * A cut is parsed as a comment, which may stand anywhere. The form feed before it reopens an element such as `<b>`
 * that is still in force, as printed text would.
 */
function withCutsAsComments(html: string): string {
  return html.replaceAll("\f", " ").replace(CUT, "\f<!$&>");
}

/** Without a table, a browser runs the cells of a pasted row together. */
function withRowsInTable(html: string): string {
  return /<table\b/i.test(html) ? html : html.replace(/<tr\b[^]*<\/tr\s*>/i, "<table>$&</table>");
}

function textRulesOf(document: Document): Rule[] {
  return styleSheetsOf(document)
    .flatMap(({ css, attributes }) => rulesOf(css, [attributes.media ?? ""]))
    .filter(({ selector, media }) => media.every(holdsOnScreen) && !OPENS_ON_CLICK.test(selector))
    .map((rule) => ({
      ...rule,
      declarations: rule.declarations.filter(({ property }) => TEXT_PROPERTY.test(property)),
    }))
    .filter(({ declarations }) => declarations.length > 0);
}

/** Reads HTML, which may hold placeholders, as a browser shows it. `outerRules` are those of a page that it is from. */
export function readHtml(html: string, outerRules: readonly Rule[] = []): Reading {
  const { document, movesAcrossCut } = parseHtml(withCutsAsComments(withRowsInTable(html)));
  const rules = [...outerRules, ...textRulesOf(document)];
  const reader = new Reader(document, matchRules(document, rules));
  reader.read();

  const countsNeighbours = rules.some(
    ({ selector, declarations }) =>
      isPositional(selector) && declarations.some(({ property }) => !SPACING.test(property)),
  );
  const canBeCut = !movesAcrossCut && !countsNeighbours && !reader.countsItems;
  return { segments: reader.segments, last: reader.instructions, canBeCut, rules };
}

function modeOf({ isGone, isInvisible, isTiny, isTransparent, whiteSpace }: Appearance): Mode {
  return isGone || isInvisible || isTiny || isTransparent ? "hidden" : whiteSpace;
}

/** The parser adds these elements when they are not written, so a cut may come before one or inside it. */
function writtenParent(node: Node): Element | undefined {
  const { parent } = node;
  if (!parent || !isElementNode(parent) || /^(html|head|body)$/.test(parent.name)) return undefined;
  return parent.name === "tbody" && parent.attributes.length === 0 ? writtenParent(parent) : parent;
}

function integerOf(text = ""): number | undefined {
  const number = Number.parseInt(text, 10);
  return Number.isSafeInteger(number) ? number : undefined;
}

/** Turns a tree into instructions. */
class Reader implements TextSink {
  readonly segments: Reading["segments"] = [];
  instructions: Instruction[] = [];
  /** A list counts down from the number of its items. */
  countsItems = false;

  constructor(
    private readonly document: Document,
    private readonly matched: Map<Element, Declaration[]>,
  ) {}

  /** It does not recurse, since printed HTML can nest to any depth. */
  read(): void {
    type Task = { node: Node; around: Appearance; isInRow: boolean } | Instruction;
    const tasks: Task[] = this.document.children.toReversed().map((node) => ({ node, around: PAGE, isInRow: false }));
    for (let task = tasks.pop(); task; task = tasks.pop()) {
      if ("kind" in task) {
        this.add(task);
        continue;
      }
      const { node, around } = task;
      if (isTextNode(node)) this.text(node.data.replaceAll("\f", ""), modeOf(around));
      else if (isCommentNode(node)) this.comment(node, node.data, around);
      else if (isElementNode(node)) {
        const appearance = this.appearance(node, around);
        if (RAW_TEXT.test(node.name)) continue;
        const ends = appearance.isGone ? [] : this.open(node, appearance, task.isInRow);
        const isInRow = ends.some(({ kind }) => kind === "row-end");
        tasks.push(...ends);
        for (const child of node.children.toReversed()) tasks.push({ node: child, around: appearance, isInRow });
      }
    }
  }

  private appearance(element: Element, around: Appearance): Appearance {
    if (around.isGone) return around;
    const own = declarationsOf(element.attribs.style ?? "");
    // With no doctype, a table inherits no font or colour.
    const startsAfresh = element.name === "table" && isInQuirksMode(this.document);
    const inherited: Appearance = startsAfresh
      ? { ...around, isTiny: false, isTransparent: false, whiteSpace: "flowing" }
      : around;
    return appearanceOf(element, [...(this.matched.get(element) ?? []), ...own], inherited);
  }

  /** Gives the instructions that end the element, the last first. */
  private open(element: Element, appearance: Appearance, isInRow: boolean): Instruction[] {
    const { name, attribs, children } = element;
    const { display, isInvisible, shift } = appearance;
    const ends: Instruction[] = [{ kind: "gap", width: appearance.after }];
    const around = (start: Instruction, end: Instruction): void => {
      this.add(start);
      ends.push(end);
    };

    if (isInRow && display === "table-cell") this.add({ kind: "cell" });
    this.gap(appearance.before);
    if (display === "table-row" && children.filter((child) => !isTextNode(child)).length > 1) {
      around({ kind: "row" }, { kind: "row-end" });
    }
    if (name === "ul" || name === "ol") around(this.list(element), { kind: "list-end" });
    if (name === "br") this.lineBreak();
    if (display === "list-item") {
      const marker = isInvisible ? "none" : appearance.listMarker;
      this.add({ kind: "item", marker, number: integerOf(attribs.value) });
    }
    if (isInvisible) return ends;

    if (appearance.isPicture) this.add({ kind: "picture" });
    if (name === "a") around({ kind: "link", href: partsOf(attribs.href ?? "") }, { kind: "link-end" });
    if (appearance.isStruck) around({ kind: "strike" }, { kind: "strike-end" });
    if (shift) around({ kind: "shift", mark: shift }, { kind: "shift", mark: "" });
    if (name === "img") this.text(attribs.alt ?? "", "flowing");
    return ends;
  }

  private list({ attribs, children }: Element): Instruction {
    const start = integerOf(attribs.start);
    if (!("reversed" in attribs)) return { kind: "list", start: start ?? 1, step: 1 };
    this.countsItems ||= start === undefined;
    const items = children.filter((child) => isElementNode(child) && child.name === "li");
    return { kind: "list", start: start ?? items.length, step: -1 };
  }

  private text(text: string, mode: Mode): void {
    for (const part of partsOf(text)) {
      if (typeof part === "number") this.add({ kind: "value", slot: part, mode });
      else show(part, mode, this);
    }
  }

  private comment(node: Node, text: string, around: Appearance): void {
    for (const [mark, slot] of text.matchAll(CUT)) {
      const isInComment = mark !== text;
      const parent = writtenParent(node);
      const isInTable = !isInComment && TABLE_PART.test(parent?.name ?? "");
      const cut: Cut = {
        slot: Number(slot),
        mode: isInComment ? "hidden" : modeOf(around),
        parent,
        node,
        isInComment,
        isInTable,
      };
      this.segments.push({ instructions: this.instructions, cut });
      this.instructions = [];
    }
  }

  private add(instruction: Instruction): void {
    if (instruction.kind === "gap") this.gap(instruction.width);
    else this.instructions.push(instruction);
  }

  words(text: string): void {
    const last = this.instructions.at(-1);
    if (last?.kind === "gap") this.instructions.pop();
    this.instructions.push({ kind: "words", text, gap: last?.kind === "gap" ? last.width : Gap.none });
  }

  lineBreak(): void {
    this.instructions.push({ kind: "line-break" });
  }

  gap(width: number): void {
    const last = this.instructions.at(-1);
    if (last?.kind === "gap") last.width = Math.max(last.width, width);
    else if (width !== Gap.none) this.instructions.push({ kind: "gap", width });
  }
}
