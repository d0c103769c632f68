import fc from "fast-check";

const oneOf = (...choices) => fc.constantFrom(...choices);

/** Fills each `@` of one of some patterns with the values of the generators, in order. */
export function filled(patterns, ...generators) {
  return fc
    .tuple(oneOf(...patterns), ...generators)
    .map(([pattern, ...values]) => pattern.replace(/@/g, () => values.shift()));
}

export const wellTypedData = fc.record(
  {
    word: fc.stringMatching(/^[a-cA-C <&,]{0,8}$/),
    count: fc.integer({ min: -5, max: 40 }),
    price: fc.integer({ min: 1, max: 9999 }).map((cents) => cents / 100),
    flag: fc.boolean(),
    rows: fc.array(fc.record({ name: oneOf("tea", "Bun", "jam"), size: fc.nat(9) }, { requiredKeys: ["size"] }), {
      maxLength: 4,
    }),
  },
  { requiredKeys: [] },
);

/** Templates in which each filter gets the kind of value that it is meant for. */
export const wellTypedTemplate = fc.letrec((tie) => {
  const depth = { maxDepth: 3 };
  const number = oneOf("count", "price", "2", "0.5", "rows.size", "n", "row.size");
  const text = oneOf("word", "'a'", "','", "t", "row.name", "rows[0].name");
  return {
    number: fc.oneof(
      depth,
      number,
      filled(
        [
          "@ | plus: @",
          "@ | minus: @",
          "@ | times: @",
          "@ | divided_by: 3",
          "@ | divided_by: 0.4",
          "@ | modulo: 4",
          "@ | at_most: @",
          "@ | round: 1",
          "@ | ceil",
        ],
        tie("number"),
        number,
      ),
      filled(["@ | size"], fc.oneof(tie("text"), tie("list"))),
      filled(["@ | sum: 'size'"], tie("list")),
    ),
    text: fc.oneof(
      depth,
      text,
      filled(
        [
          "@ | append: @",
          "@ | remove: @",
          "@ | replace_first: @, 'x'",
          "@ | split: @ | sort | join",
          "@ | upcase",
          "@ | capitalize",
          "@ | strip",
          "@ | escape",
          "@ | truncate: 5",
          "@ | slice: -2, 2",
          "@ | default: 'd'",
        ],
        tie("text"),
        text,
      ),
      filled(["@ | map: 'name' | join", "@ | map: 'name' | compact | last"], tie("list")),
    ),
    list: fc.oneof(
      depth,
      oneOf("rows"),
      filled(
        [
          "@ | where: 'name'",
          "@ | reject: 'size', 3",
          "@ | sort: 'size'",
          "@ | reverse",
          "@ | uniq",
          "@ | slice: 1, 2",
        ],
        tie("list"),
      ),
    ),
    condition: fc.oneof(
      filled(["@ > @", "@ == @", "flag or @ <= @"], number, number),
      filled(["@ contains @", "@ != blank", "@ == @", "@"], text, text),
    ),
    statement: fc.oneof(
      depth,
      filled(["{{ @ }}", " {{- @ }} ", "{% assign n = @ %}"], tie("number")),
      filled(["{{ @ }}", "{% echo @ %}", "{% assign t = @ %}"], tie("text")),
      filled(
        ["{% if @ %}@{% else %}@{% endif %}", "{% unless @ %}@{% endunless %}"],
        tie("condition"),
        tie("body"),
        tie("body"),
      ),
      filled(["{% assign l = @ %}{% for row in l %}@{% else %}-{% endfor %}"], tie("list"), tie("body")),
      filled(["{% capture t %}@{% endcapture %}", "{% for n in (1..2) %}@{% endfor %}"], tie("body")),
    ),
    body: fc.array(tie("statement"), { minLength: 1, maxLength: 3 }).map((statements) => statements.join("")),
  };
}).body;
