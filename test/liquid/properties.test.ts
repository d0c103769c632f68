import fc from "fast-check";
import { expect, test } from "vitest";
import { Moment } from "../../shared/liquid/dates/moment.js";
import { dialectNames } from "../../shared/liquid/dialects/names.js";
import { standardFilters } from "../../shared/liquid/filters/standard.js";
import { Liquid } from "../../shared/liquid/index.js";
import { numberText } from "../../shared/liquid/values/numbers.js";
import { filled, wellTypedData, wellTypedTemplate } from "./generators.js";
import { SHOPIFY } from "./support.js";

const RUNS = { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) };
const CODES = [
  "syntax_error",
  "unknown_filter",
  "unknown_tag",
  "unknown_partial",
  "missing_data",
  "bad_value",
  "limit_exceeded",
];

test("a strict render that succeeds without a fallback equals the standard render", () => {
  let compared = 0;
  const property = fc.property(wellTypedTemplate, wellTypedData, (source, data) => {
    let fellBack = false;
    const strict = new Liquid({ dialect: "shopify", onFallback: () => (fellBack = true) })
      .compile(source)
      .tryRender(data);
    if (!strict.ok || (fellBack && source.includes("default"))) return;
    compared++;
    expect(strict.value).toBe(new Liquid(SHOPIFY).compile(source).render(data));
  });
  fc.assert(property, RUNS);
  expect(compared).toBeGreaterThan(RUNS.numRuns / 10);
});

const anyData = fc.record({
  a: fc.jsonValue({ maxDepth: 2 }),
  b: fc.anything({
    maxDepth: 2,
    withBigInt: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSparseArray: true,
  }),
  c: fc.constantFrom("{{ a }}", "{% include c %}", "part", "\ud83d", "1e400", "9".repeat(500), [null, { a: 1 }], 1e308),
});
const settings = fc.record({
  strict: fc.boolean(),
  escape: fc.constantFrom("none", "html", "url", "text"),
  dialect: fc.constantFrom(...dialectNames),
});

function expectTypedOutcome(source, data, options) {
  const partials = { part: "{{ part }}{% block a %}{{ a }}{% endblock %}" };
  const compiled = new Liquid({ ...options, partials, limits: { steps: 20_000 } }).tryCompile(source);
  const outcome = compiled.ok ? compiled.value.tryRender(data) : compiled;
  if (compiled.ok) compiled.value.analyze();
  if (outcome.ok) return void expect(outcome.value).not.toMatch(/\[object |function /);
  expect(outcome.problems).not.toEqual([]);
  for (const { code, line, column } of outcome.problems)
    expect([CODES.includes(code), line > 0, column > 0]).toEqual([true, true, true]);
}

test("scrambled syntax gives output or typed problems", () => {
  const words =
    "{{ }} {% %} {%- -%} {# #} | : , . .. ( ) [ ] ' \" = == < and not a b 1 -1.5 if else endif for in endfor case when raw endraw comment endcomment liquid render assign # \n";
  const source = fc
    .array(fc.constantFrom(...words.split(" "), " "), { maxLength: 25, size: "max" })
    .map((pieces) => pieces.join(" "));
  fc.assert(
    fc.property(
      filled(["@", "{{ @ }}", "{% @ %}", "{% if @ %}{% endif %}"], source),
      anyData,
      settings,
      expectTypedOutcome,
    ),
    RUNS,
  );
});

test("any value through any filter and tag gives output or typed problems", () => {
  const value = fc.constantFrom(
    "a",
    "b",
    "c",
    "x",
    "m",
    "a[b]",
    "b.first",
    "a.size",
    "[c]",
    "forloop",
    "nil",
    "empty",
    "''",
    "'a'",
    "0",
    "-3",
    "2.0",
    "99999999999999999999",
    "(a..3)",
  );
  const call = fc.constantFrom(...Object.entries(standardFilters)).chain(([name, { parameters = [] }]) => {
    const count = parameters.filter(({ keyword }) => !keyword).length;
    return fc
      .array(value, { minLength: count, maxLength: count })
      .map((args) => `| ${name}${count ? ":" : ""} ${args.join(",")}`);
  });
  const statement = fc.oneof(
    filled(
      [
        "{{ @ @ }}",
        "{{ @ @ @ }}",
        "{% assign x = @ @ %}",
        "{% capture m %}<b>{{ @ @ }}{% endcapture %}",
        '<a href="{{ @ @ }}" style="{{ x }}">',
      ],
      value,
      call,
      call,
    ),
    filled(
      [
        "{% if @ > @ or @ contains x %}{% endif %}",
        "{% case @ %}{% when @ %}{% endcase %}",
        "{% for x in @ limit: @ offset: @ %}{{ x }}{% endfor %}",
        "{% tablerow x in @ cols: @ %}{% break %}{% endtablerow %}",
        "{% cycle @: @, @ %}",
        "{% include @ with @ %}",
        "{% render 'part' for @, a: @ %}",
        "{% layout @ %}",
      ],
      value,
      value,
      value,
    ),
  );
  const source = fc
    .array(statement, { minLength: 1, maxLength: 4 })
    .map((statements) => `{% capture m %}{{ 1 }}&{% endcapture %}${statements.join("")}`);
  fc.assert(fc.property(source, anyData, settings, expectTypedOutcome), RUNS);
});

test("the calendar agrees with Date", () => {
  const property = fc.property(fc.date({ min: new Date(-1e14), max: new Date(1e14), noInvalidDate: true }), (date) => {
    const fields = new Moment(date.getTime(), "UTC").fields();
    const { year, month, day, weekday } = fields;
    expect([year, month - 1, day, weekday]).toEqual([
      date.getUTCFullYear(),
      date.getUTCMonth(),
      date.getUTCDate(),
      date.getUTCDay(),
    ]);
    expect(Moment.fromFields(fields, "UTC").epochMs).toBe(date.getTime());
  });
  fc.assert(property, RUNS);
});

test("a price is spelled as JavaScript spells it", () => {
  fc.assert(
    fc.property(fc.integer(), (cents) => numberText(cents / 100) === String(cents / 100)),
    RUNS,
  );
});
