import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  isRemovable,
  moveBlock,
  removeBlock,
  setAttribute,
  slotBeside,
} from "../../services/studio/design/source/arrange.js";
import { attributeOf, flatten, readBlocks } from "../../services/studio/design/source/blocks.js";
import { describeChip, fieldOutput } from "../../services/studio/design/source/fields.js";
import { wholeLink, withStandInLinks } from "../../services/studio/design/source/links.js";
import { withMarkers } from "../../services/studio/design/source/markers.js";
import { addColumn, addColumns, addContent, CONTENT_KINDS } from "../../services/studio/design/source/new-blocks.js";
import { applyPatches } from "../../services/studio/design/source/patch.js";
import * as rich from "../../services/studio/design/source/rich-text.js";
import { designedFiles, DESIGNS } from "../../services/studio/templates/designs.js";
import { nameFor } from "../../services/studio/templates/naming.js";
import { findLanguages } from "../../services/studio/workbench/languages.js";
import { Liquid } from "../../shared/liquid/index.js";
import { checkTemplate } from "../../shared/message/check.js";
import { templateNameSchema } from "../../shared/message/source.js";
import { inColumn, mjmlSource, OPTIONS, render } from "../message/helpers.js";

const SEED = Number(process.env.SEED ?? 21);
const RUNS = Number(process.env.RUNS ?? 60);
const IMAGE = { image: `${"0a".repeat(16)}.png`, alt: 'A "logo" {{ x }}', width: 120 };
const DATA = { customer: { name: "Ada", age: 30, plan: "pro" }, trigger: { items: ["tea", "cup"] } };

const WORDS = [
  "Plain words",
  "Fish &amp; chips&nbsp;😀",
  "{{ customer.name }}",
  '{{- customer.nickname | default: "<friend>" -}}',
  "{% if customer.age < 40 and customer.age > 1 %}young{% else %}<b>wise</b>{% endif %}",
  "<b>bold <i>and {{ customer.plan }}</i></b>",
  '<a href="https://example.com/?n={{ customer.name | default: "x" }}">a link</a>',
  "<p>One</p>\n   <p>Two<br>lines</p>",
  "<table>{% for item in trigger.items %}<tr><td>{{ item }}</td></tr>{% endfor %}</table>",
  "{% raw %}{{ as written }}{% endraw %}",
  "a{b{c & d <!-- a note -->",
];
const ATTRIBUTES = [
  "",
  " color='#112233'   align=\"left\"",
  ' color="{% if customer.age > 18 %}#000000{% else %}#ff0000{% endif %}"',
  '\n    padding="4px" css-class="{{ customer.plan | default: "free" }}"',
  ' {% if customer.age > 18 %}align="right"{% endif %}',
];
const WRAPPERS = [
  (inner) => `<mj-raw>{% if customer.age < 99 %}</mj-raw>${inner}<mj-raw>\n{% endif %} <!-- age --></mj-raw>`,
  (inner) => `{% if customer.age >= 18 %}${inner}{% endif %}`,
  (inner) => `{%- unless customer.age < 5 -%}\n${inner}\n{% else %}\n${inner}\n{%- endunless %}`,
  (inner) => `{% for item in trigger.items %}\n${inner}\n{% endfor %}`,
  (inner) => `{% case customer.plan %}{% when "pro" %}${inner}{% else %}${inner}{% endcase %}`,
];
const ASIDES = [
  "<!-- <mj-text>Old</mj-text> -->",
  "{% comment %}</mj-column>{% endcomment %}",
  '{% assign x = "<mj-text>" %}',
];

const listOf = (item, maxLength) =>
  fc
    .tuple(
      fc.array(
        fc.oneof(
          { weight: 4, arbitrary: item },
          fc.tuple(fc.constantFrom(...WRAPPERS), item).map(([wrapper, inner]) => wrapper(inner)),
          fc.tuple(fc.constantFrom(...ASIDES), item).map((parts) => parts.join("")),
        ),
        { minLength: 1, maxLength },
      ),
      fc.constantFrom("", "\n", "\n\n\t", "\n      "),
    )
    .map(([items, space]) => space + items.join(space) + space);

const content = fc.oneof(
  {
    weight: 4,
    arbitrary: fc
      .tuple(
        fc.constantFrom(...ATTRIBUTES),
        fc.array(fc.constantFrom(...WORDS), { maxLength: 3 }),
        fc.constantFrom(" ", "\n   "),
      )
      .map(([attributes, words, space]) => `<mj-text${attributes}>${words.join(space)}</mj-text>`),
  },
  fc.constantFrom(
    '<mj-button href="https://example.com/{{ customer.plan | default: "a>b" }}">Go, {{ customer.name }}</mj-button>',
    '<mj-image src="https://example.com/{{ customer.plan }}.png" alt="x"/>',
    "<mj-table>{% for item in trigger.items %}<tr><td>{{ item }}</td></tr>{% endfor %}</mj-table>",
    "<mj-divider />",
  ),
);
const column = listOf(content, 3).map((inner) => `<mj-column>${inner}</mj-column>`);
const section = listOf(column, 2).map((inner) => `<mj-section>${inner}</mj-section>`);
const SPLIT =
  "<mj-section><mj-column><mj-text>A</mj-text>{% if customer.age > 1 %}</mj-column><mj-column>{% endif %}<mj-text>B</mj-text></mj-column></mj-section>";
const template = listOf(fc.oneof({ weight: 8, arbitrary: section }, fc.constant(SPLIT)), 2).map(
  (inner) => `<mjml>\n<mj-body>${inner}${SPLIT}</mj-body>\n</mjml>\n`,
);

const typed = fc
  .array(
    fc.constantFrom("a", "é", "😀", "{{", "}}", "{%", "%}", "<b>", "&amp;", '"', "'", "\\", "\n", "x y", "</mj-text>"),
    { maxLength: 4 },
  )
  .map((parts) => parts.join(""));
const edit = fc.record({
  kind: fc.constantFrom("type", "type", "field", "format", "set", "add", "columns", "column", "move", "move", "remove"),
  pick: fc.nat(),
  from: fc.nat(),
  length: fc.nat(12),
  typed,
});

const liquid = new Liquid();
/** By the real tokenizer, and not the editor's. */
const logicOf = (source) =>
  liquid
    .tokenize(source)
    .filter(({ kind }) => kind === "tag")
    .map(({ start, end }) => source.slice(start, end))
    .filter((tag) => !tag.includes("image_url"));
const squeezed = (text) => text.replace(/\s+/g, "");

function expectOnlyWithin(before, after, { start, end }) {
  expect(after.slice(0, start)).toBe(before.slice(0, start));
  expect(after.slice(after.length - (before.length - end))).toBe(before.slice(end));
  expect(after.length).toBeGreaterThanOrEqual(before.length - (end - start));
}

/** Whether the longer text is the shorter with one stretch put in. */
function expectOneInsertion(shorter, longer) {
  let at = 0;
  while (at < shorter.length && shorter[at] === longer[at]) at++;
  expectOnlyWithin(shorter, longer, { start: at, end: at });
}

function editText(source, block, { kind, from, length, pick, typed }) {
  const text = rich.readText(source, block.inner);
  const stops = [...text.pieces.map(({ at }) => at), text.shown.length];
  const first = from % stops.length;
  const selection = { from: stops[first], to: stops[Math.min(first + length, stops.length - 1)] };
  const format = (["bold", "italic", "link"] as const)[pick % 3];
  const patches = {
    type: () => rich.replaceText(text, selection, typed),
    field: () => rich.replaceWithMarkup(text, selection, fieldOutput(pick % 2 ? "name" : "Home town", `${typed}you`)),
    format: () =>
      rich.hasFormat(text, selection, format)
        ? rich.removeFormat(text, selection, format)
        : rich.addFormat(text, selection, format, wholeLink(`example.com/${typed}`)),
  }[kind]();
  const edited = rich.patched(text, patches);
  expectOnlyWithin(source, edited.source, block.inner);
  expect(logicOf(edited.source)).toEqual(logicOf(source));

  const locked = text.pieces.filter(({ at, locked }) => locked && at >= selection.from && at < selection.to);
  const added = { type: typed, field: rich.CHIP }[kind];
  const expected =
    added === undefined ? text.shown : text.shown.slice(0, selection.from) + added + text.shown.slice(selection.to);
  if (locked.every(({ shown }) => shown === "\n")) expect(squeezed(edited.shown)).toBe(squeezed(expected));
  return edited.source;
}

/** Makes an edit as the editor does, and checks that nothing else changed. Gives nothing where the editor offers none. */
function applyEdit(source, edit) {
  const { kind, pick, from, typed } = edit;
  const blocks = flatten(readBlocks(source)!);
  const among = (list) => list[pick % list.length];
  const elements = blocks.filter((block) => block.kind === "element");

  if (["type", "field", "format"].includes(kind)) {
    const block = among(elements.filter(({ name }) => name === "mj-text"));
    return block && editText(source, block, edit);
  }
  if (kind === "set") {
    const block = among(elements.filter(({ name }) => name === "mj-text" || name === "mj-image"));
    if (!block) return undefined;
    const [name, value] = block.name === "mj-image" ? ["alt", typed] : ["color", from % 3 ? "#abcdef" : ""];
    const patches = setAttribute(block, name, value);
    const edited = applyPatches(source, patches);
    expectOnlyWithin(source, edited, attributeOf(block, name) ?? block.head);
    expect(logicOf(edited)).toEqual(logicOf(source));
    const now = flatten(readBlocks(edited)!).find(({ id }) => id === block.id)!;
    if (patches.length > 0) expect(attributeOf(now, name)?.value ?? "").toBe(value.replaceAll("\n", " "));
    return edited;
  }
  if (kind === "remove") {
    const block = among(elements.filter(isRemovable));
    if (!block) return undefined;
    const edited = applyPatches(source, removeBlock(source, block));
    expectOnlyWithin(source, edited, { start: source.slice(0, block.start).trimEnd().length, end: block.end });
    expect(flatten(readBlocks(edited)!)).toHaveLength(blocks.length - flatten(block).length);
    return edited;
  }
  if (kind === "move") {
    const block = among(elements);
    const slot = block && slotBeside(block, from % 2 ? 1 : -1);
    if (!slot) return undefined;
    const { patches, at } = moveBlock(source, block, slot);
    const edited = applyPatches(source, patches);
    const written = source.slice(block.start, block.end);
    expect(edited.slice(at, at + written.length)).toBe(written);
    expectOneInsertion(applyPatches(source, removeBlock(source, block)), edited);
    expect(squeezed(edited.slice(0, at) + edited.slice(at + written.length))).toBe(
      squeezed(source.slice(0, block.start) + source.slice(block.end)),
    );
    return edited;
  }
  const added = {
    add: () => addContent(source, among(blocks), [...CONTENT_KINDS, IMAGE][from % 5]),
    columns: () => addColumns(source, among(blocks)),
    column: () => addColumn(source, among(blocks)),
  }[kind]();
  if (!added) return undefined;
  const edited = applyPatches(source, added.patches);
  expectOneInsertion(source, edited);
  expect(
    flatten(readBlocks(edited)!).find(({ start, kind }) => start === added.at && kind === "element"),
  ).toBeDefined();
  return edited;
}

describe("random visual edits", () => {
  it("change nothing outside themselves, and leave an email that compiles and renders", async () => {
    const made = new Set();
    await fc.assert(
      fc.asyncProperty(template, fc.array(edit, { minLength: 4, maxLength: 12 }), async (original, edits) => {
        let source = original;
        for (const edit of edits) {
          const edited = applyEdit(source, edit) ?? source;
          if (edited !== source) made.add(edit.kind);
          source = edited;
        }
        await render(mjmlSource(withStandInLinks({ source }).source), DATA);
      }),
      { seed: SEED, numRuns: RUNS, endOnFailure: true },
    );
    expect(made.size).toBe(9);
  });
});

describe("the preview's markers", () => {
  it("change nothing that shows", async () => {
    const shown = ({ html }) => squeezed(html.replace(/<!--[^]*?-->/g, ""));
    for (const source of fc.sample(template, { seed: SEED, numRuns: Math.ceil(RUNS / 10) })) {
      const marked = await render(mjmlSource(withMarkers(source, readBlocks(source)!)), DATA);
      expect(marked.html).toContain("<!--block ");
      expect(shown(marked)).toBe(shown(await render(mjmlSource(source), DATA)));
    }
  });
});

describe("reading an email as blocks", () => {
  const outline = (source) =>
    flatten(readBlocks(source)!)
      .slice(1)
      .map(({ kind, name }) => `${kind} ${name}`);

  it("locks Liquid, and opens what a condition holds", () => {
    expect(outline('{% render "banner" %}{% if a %}<mj-section></mj-section>{% endif %}')).toEqual([
      "liquid render",
      "liquid if",
      "branch if",
      "element mj-section",
    ]);
  });

  it("locks the whole of an element whose tags Liquid splits", () =>
    expect(outline(SPLIT)).toEqual(["liquid mj-section"]));

  it.each([
    "<mj-section>",
    "{% if a %}<mj-section></mj-section>",
    "<mjml><mj-body>",
    "{% if a %}<mj-section a>{% else %}<mj-section b>{% endif %}</mj-section>",
  ])("gives up on %s", (source) => expect(readBlocks(source)).toBeUndefined());

  it("moves nothing into or out of a loop, or past an assignment", () => {
    const source = inColumn("{% for a in b %}<mj-text>1</mj-text>{% endfor %}{% assign c = 1 %}<mj-text>2</mj-text>");
    const texts = flatten(readBlocks(source)!).filter(({ name }) => name === "mj-text");
    expect(texts.flatMap((text) => [slotBeside(text, -1), slotBeside(text, 1)])).toEqual(Array(4).fill(undefined));
  });
});

describe("editing words", () => {
  function replace(source, from, to, typed) {
    const text = rich.readText(source, { start: 0, end: source.length });
    return applyPatches(source, rich.replaceText(text, { from, to }, typed));
  }

  it.each([
    ["\n  Caf&eacute;\n  <B class=x>noir</B>\n", 5, 9, "crème", "\n  Caf&eacute;\n  <B class=x>crème</B>\n"],
    ["a <b>b</b> c", 1, 4, "", "ac"],
    ['<a href="x">go</a>', 2, 2, " on", '<a href="x">go</a> on'],
    ["a{% if b %}c{% endif %}d", 0, 3, "", "{% if b %}c{% endif %}"],
    ["{x{", 1, 2, "", "&#123;{"],
    ["<p>a</p><p>b</p>", 2, 2, "<", "<p>a</p><p>&lt;b</p>"],
    ["<h1></h1>", 0, 0, "a", "<h1>a</h1>"],
  ])("in %j", (source, from, to, typed, expected) => expect(replace(source, from, to, typed)).toBe(expected));

  it("names a field in words", () => {
    expect(describeChip(fieldOutput("first_name", "l'ami"))).toBe("First name or “l'ami”");
  });

  it("makes a typed link whole", () => {
    expect(["shop.fr/a", "shop.fr:8080/a", "a@shop.fr", "tel:123", " https://shop.fr "].map(wholeLink)).toEqual([
      "https://shop.fr/a",
      "https://shop.fr:8080/a",
      "mailto:a@shop.fr",
      "tel:123",
      "https://shop.fr",
    ]);
  });
});

describe("a new template", () => {
  it("gets a valid, unused name from any title", () => {
    expect(nameFor("Soldes d’été: 50% off!", [])).toBe("soldes-d-ete-50-off");
    expect(nameFor("夏のセール", [])).toBe("夏のセール");
    expect(nameFor("Sale", ["SALE", "sale-2"])).toBe("sale-3");
    const isValid = (title) => templateNameSchema.safeParse(nameFor(title, [])).success;
    fc.assert(fc.property(fc.string({ unit: "binary", maxLength: 200 }), isValid), { seed: SEED });
  });

  it.each(Object.keys(DESIGNS))("passes the check as a %s, but for a button that has no link yet", async (design) => {
    const email = { name: "a", title: '#1: {{ "sale"', kind: "marketing", design, unsubscribe: true };
    const files = designedFiles({ from: null, layouts: [], files: {} }, email);
    const { problems } = await checkTemplate({ name: "a", files }, OPTIONS);
    const unlinked = { severity: "error", message: expect.stringContaining("A button has no link yet") };
    expect(problems).toMatchObject(design === "letter" ? [] : [unlinked]);
  });
});

it.each([
  ["French", "fr"],
  ["francais", "fr"],
  ["fr", "fr"],
  ["brazil", "pt-BR"],
  ["de_AT", "de-AT"],
  ["Hebrew", "he"],
  ["Nonesuch", undefined],
])("finds the language %s", (typed, code) => expect(findLanguages(typed)[0]?.code).toBe(code));
