import { describe, expect, test } from "vitest";
import { Liquid, LiquidError } from "../../shared/liquid/index.js";
import { outcomeOf } from "./support.js";

test("an error quotes the line and suggests the key", () => {
  const template = new Liquid().compile("Hello,\r\n  Dear {{ guest.frist_name }}!", { file: "welcome.txt" });
  const render = () => template.render({ guest: { first_name: "Ines" } });
  expect(render).toThrow(LiquidError);
  expect(render).toThrow(
    [
      "welcome.txt:2:11  guest.frist_name is missing",
      "  2 | Dear {{ guest.frist_name }}!",
      "    |         ^^^^^^^^^^^^^^^^",
      '  Did you mean guest.first_name? Or add a fallback: | default: "..."',
    ].join("\n"),
  );
});

test.each([
  ["{{ gust.name }}", "gust.name is missing", "Did you mean guest.name?"],
  ["{{ guest.Name }}", "guest.Name is missing", "Did you mean guest.name?"],
  ["{% for s in guest.stays %}{% endfor %}", "guest.stays is missing", "{% else %}"],
  ["{{ guest.name | upcsae }}", "There is no filter named upcsae", "Did you mean upcase?"],

  ["{% asign a = 1 %}", "There is no tag named asign", "Did you mean assign?"],
  ["{% if a %}{% elseif b %}{% endif %}", "There is no tag named elseif", "Did you mean elsif?"],
  ["{% render 'foter' %}", 'There is no partial named "foter"', "Did you mean footer?"],
  ["{% if a %}", "This if is never closed", "Add {% endif %}."],
  ["{% endfor %}", "This endfor has no open for", "closed in order"],
  ["{{ a | default: “x” }}", 'Expected a value, but found "“"', "curly quotes"],
  ["{% if a && b %}{% endif %}", 'Unexpected "&"', "`and`"],
  ["{% if a &gt; 1 %}{% endif %}", 'Unexpected "&"', "HTML entity"],
  ["{{ a + 1 }}", 'Unexpected "+"', "| plus: 1"],
  ["{{ a | truncate: lenght: 5 }}", "truncate has no argument named lenght", "Did you mean length?"],
  ["{{ a | slice }}", "slice needs its start", "slice takes: start, [length]."],
  ["{{ guest }}", "guest is an object, not text", "such as: name"],
])("%s says what to do", (source, message, hint) => {
  const { problems } = outcomeOf(source, { guest: { name: "Ines" } }, { partials: { footer: "" } });
  expect(problems).toMatchObject([{ message, hint: expect.stringContaining(hint) }]);
});

test("a filter of another dialect names that dialect", () => {
  const { problems } = outcomeOf("{{ 'a' | cast_titlecase }}", {}, { dialect: "shopify" });
  expect(problems).toMatchObject([{ code: "unknown_filter", hint: expect.stringContaining("cast") }]);
});

describe("positions", () => {
  const placesOf = ({ problems }) => problems.map(({ file, line, column }) => `${file}:${line}:${column}`);

  test("one compile reports every problem, in order, and those of its partials", () => {
    const liquid = new Liquid({ partials: () => ({ source: "\n{{ ! }}", file: "part.txt" }) });
    const outcome = liquid.tryCompile("{{ a | nope }}{{ b c }}\n{% render 'part' %}{% nope %}", {
      file: "f",
      line: 10,
      column: 5,
    });
    expect(placesOf(outcome)).toEqual(["f:10:12", "f:10:24", "f:11:20", "part.txt:2:4"]);
  });

  test("a faulty condition does not hide the problems in its body", () => {
    expect(outcomeOf("{% if a = 1 %}{{ b | nope }}{% endif %}").problems.map(({ code }) => code)).toEqual([
      "syntax_error",
      "unknown_filter",
    ]);
  });

  test("generated source is shown where its author wrote it", () => {
    const template = new Liquid().compile("..{{ a }}", {
      locate: (offset) => ({ file: "g", line: 3, column: offset }),
    });
    expect(placesOf(template.tryRender())).toEqual(["g:3:5"]);
  });

  test("a problem in text from the data is shown at the tag that ran it", () => {
    const template = new Liquid().compile("\n{% render_liquid text %}", { file: "f" });
    expect(placesOf(template.tryRender({ text: "\n\n{{ 1 | abs }}{{ a }}" }))).toEqual(["f:2:4"]);
  });
});
