import { CompletionContext } from "@codemirror/autocomplete";
import { EditorState } from "@codemirror/state";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parse, parseDocument } from "yaml";
import { filterOf } from "../../services/studio/audience/conditions.js";
import { triggerKeys, withField } from "../../services/studio/compose/trigger-fields.js";
import { completeLiquid } from "../../services/studio/editor/completion.js";
import { describeCause } from "../../services/studio/sends/statuses.js";
import { addEdits, applyEdits, conflictsOf, pendingEdits, rebase } from "../../services/studio/workbench/edits.js";
import { addFallback } from "../../services/studio/workbench/fallback.js";
import { fieldsOf } from "../../services/studio/workbench/fields.js";
import { removeValue, setValue } from "../../services/studio/workbench/manifest.js";
import { outlineOf } from "../../services/studio/workbench/outline.js";
import { addLocale, removeChannel } from "../../services/studio/workbench/structure.js";

describe("editing template.yaml through a form", () => {
  const source = `kind: marketing   # the default
email:
  from: { name: Shop, address: shop@example.com }
  subject: Plain   # keep it short
sms:
  body: |
    Two
    lines
push:
`;

  it("changes nothing but the value", () => {
    expect(setValue(source, ["email", "subject"], "{{ a }}: b")).toBe(source.replace("Plain", '"{{ a }}: b"'));
  });

  it("reads back whatever was typed, in any kind of field", () => {
    const paths = [
      ["email", "subject"],
      ["email", "from", "name"],
      ["sms", "body"],
      ["push", "title"],
      ["locales", "no", "sms", "body"],
    ];
    const typed = fc.string({ unit: fc.constantFrom(..."a1 \n\t\"'\\#:-{}|>é😀"), minLength: 1 });
    fc.assert(
      fc.property(fc.constantFrom(...paths), typed, typed, (path, first, second) => {
        const edited = parseDocument(setValue(setValue(source, path, first), path, second));
        expect(edited.errors).toEqual([]);
        expect(edited.getIn(path)).toBe(second);
        expect(edited.toString()).toContain("# keep it short");
      }),
      { seed: 9, numRuns: 400 },
    );
  });

  it("gives each text in a map a field, and shows what a translation inherits", () => {
    const manifest = parseDocument(source);
    expect(
      fieldsOf(manifest, "email", "")
        .slice(0, 2)
        .map(({ label }) => label),
    ).toEqual(["From name", "From address"]);
    expect(fieldsOf(manifest, "email", "fr").find(({ label }) => label === "Subject")?.inherited).toBe("Plain");
    expect(parse(removeValue(source, ["email", "subject"])).email).not.toHaveProperty("subject");
  });

  it("removes a channel from every language, with its bodies", () => {
    const french = addLocale(outlineOf("t", { "t/template.yaml": source }), "fr")["t/template.yaml"];
    const files = {
      "t/template.yaml": setValue(french, ["locales", "fr", "email", "subject"], "Salut"),
      "t/email.mjml": "a",
      "t/email.fr.mjml": "b",
    };
    const { "t/template.yaml": manifest, ...bodies } = removeChannel(outlineOf("t", files), "email");
    expect(manifest).not.toContain("email");
    expect(bodies).toStrictEqual({ "t/email.mjml": undefined, "t/email.fr.mjml": undefined });
  });
});

describe("unsaved edits", () => {
  const saved = { a: "1", b: "1" };
  const edits = addEdits(saved, {}, { a: "mine" });

  it("take in a change to another file", () => {
    const now = { a: "1", b: "theirs" };
    expect(conflictsOf(now, edits)).toEqual([]);
    expect(applyEdits(now, edits)).toEqual({ a: "mine", b: "theirs" });
  });

  it.each([{ a: "theirs", b: "1" }, { b: "1" }])("conflict with %j until that is settled", (now) => {
    const typedOn = addEdits(now, edits, { a: "mine, and more" });
    expect(conflictsOf(now, typedOn)).toEqual(["a"]);
    expect(conflictsOf(now, rebase(now, typedOn))).toEqual([]);
  });

  it("vanish when typed back to the saved text", () => {
    expect(pendingEdits(saved, addEdits(saved, edits, { a: "1" }))).toEqual({});
  });
});

describe("adding a fallback", () => {
  function fix(file, text, fallback) {
    const problems = text.split("\n").flatMap((content, index) =>
      [...content.matchAll(/c\.name/g)].map((match) => ({
        file: `templates/${file}`,
        line: index + 1,
        column: match.index + 1,
        length: 6,
      })),
    );
    return addFallback({ [file]: text }, problems, fallback)[file];
  }

  it.each([
    ["{{ c.name }} {{c.name}}", "you", "{{ c.name | default: 'you' }} {{c.name | default: 'you'}}"],
    ["{{- c.name | upcase -}}", "y'all", `{{- c.name | default: "y'all" | upcase -}}`],
    ["{{ a | replace: c.name, 'x' }}", "", "{{ a | replace: c.name, 'x' | default: '' }}"],
    ["{{ a }} {% for x in c.name %}{{ x }}", "you", undefined],
  ])("fixes %s", (text, fallback, expected) => {
    expect(fix("t/email.html", text, fallback)).toBe(expected);
  });

  it("keeps YAML whole, whatever its quoting", () => {
    const source = `a: 'It''s {{ c.name }}'\nb: "\\"{{ c.name }}\\" {{ c.name }}"\nc: >-\n  x\n  {{ c.name }}\n`;
    const output = "{{ c.name | default: 'you' }}";
    expect(parse(fix("t/template.yaml", source, "you"))).toEqual({
      a: `It's ${output}`,
      b: `"${output}" ${output}`,
      c: `x ${output}`,
    });
  });
});

describe("the form for shared data", () => {
  it("has one field for each key of trigger, and knows which are not text", () => {
    expect(triggerKeys(["trigger.code", "customer.name", "trigger.items[].price", "trigger.items"])).toEqual([
      { key: "code", nested: false },
      { key: "items", nested: true },
    ]);
  });

  it.each([
    ["007", { note: "", code: "007" }],
    ["false", { note: "", code: false }],
    ["", { note: "" }],
  ])("reads %j", (typed, expected) => {
    expect(withField({ note: "", code: "old" }, "code", typed)).toStrictEqual(expected);
  });
});

describe("completion", () => {
  const keys = new Map([
    ["customer.plan", ""],
    ["trigger.items[].name", ""],
  ]);

  it.each([
    ["{{ cus", ["customer.plan"]],
    ["{{ a | ", ["upcase"]],
    ["{%- ", ["if"]],
    ["{% for item in trigger.items %}\n{{ it", ["customer.plan", "item.name"]],
    ["{{ a }} cus", undefined],
    ["{{ a | default: 'cus", undefined],
  ])("after %j offers %j", (doc, expected) => {
    const context = new CompletionContext(EditorState.create({ doc }), doc.length, false);
    const result = completeLiquid(context, { keys, filters: ["upcase"], tags: ["if"] });
    expect(result?.options.map(({ label }) => label)).toEqual(expected);
  });
});

it.each([
  [{ code: "missing_data", path: "customer.city", count: 2 }, "lack customer.city"],
  [{ code: "bad_value", count: 1, problem: { channel: "sms", field: "body" } }, "has a bad value in sms.body"],
  [{ code: "too_large", count: 2, problem: { channel: "push", field: "body" } }, "are too large (push.body)"],
  [{ code: "unsubscribed", count: 1, problem: null }, "has unsubscribed"],
])("describes the cause %j", (cause, words) => {
  expect(describeCause(cause)).toBe(words);
});

it("makes no filter of an unfinished condition, rather than a wider one", () => {
  const plan = { field: "customer.plan", test: "in", value: "pro, team" };
  expect(filterOf({ match: "and", list: [plan] })).toEqual({
    and: [{ attribute: { field: "plan", operator: "in", value: ["pro", "team"] } }],
  });
  expect(filterOf({ match: "and", list: [plan, { field: "city", test: "eq", value: " " }] })).toBeUndefined();
});
