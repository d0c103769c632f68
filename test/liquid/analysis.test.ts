import { expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";

const partials = { card: "{{ card.title }}{{ note | default: '' }}{{ site }}", self: "{{ a }}{% include 'self' %}" };
const compile = (source) => new Liquid({ partials }).compile(source);

test.each([
  ["{{ a.b }}{{ c | append: d[0] }}{{ e['f g'] }}", ["a.b", "c", "d[0]", 'e["f g"]'], []],
  ["{{ a | upcase | default: 'x' | append: b }}", ["b"], ["a"]],
  ["{{ a | default: 'x' }}{{ a }}", ["a"], []],
  ["{{ a | default: b | default: '' }}", [], ["a", "b"]],
  ["{% if a.b %}{{ a.b }}{{ a.c }}{% endif %}", ["a.c"], ["a.b"]],
  ["{% if a %}{% else %}{{ a }}{% endif %}", ["a"], []],
  ["{% if a == blank %}{% else %}{{ a }}{% endif %}{% unless b %}{% else %}{{ b }}{% endunless %}", [], ["a", "b"]],
  ["{% if a or b %}{{ a }}{% endif %}{% if c and d != nil %}{{ d }}{% endif %}", ["a"], ["b", "c", "d"]],
  ["{% if a != 'x' %}{{ a }}{% endif %}", ["a"], []],
  ["{% case a %}{% when 1 %}{{ a }}{% endcase %}", [], ["a"]],
  ["{% assign x = a.b | upcase %}{% assign y = c %}{{ x }}", ["a.b"], ["c"]],
  ["{% assign x = a %}{{ x.b }}", ["a.b"], []],
  ["{% assign x = a %}{% if x %}{{ x }}{% endif %}", [], ["a"]],
  ["{% assign x = a | default: 1 %}{{ x }}", [], ["a"]],
  ["{% if t %}{% assign x = a %}{% else %}{% assign x = b %}{% endif %}{{ x }}", ["a", "b"], ["t"]],
  ["{% capture x %}{{ a }}{% endcapture %}{{ x | default: b }}", ["b"], ["a"]],
  ["{% capture x %}{% if a %}{{ a }}{% endif %}{{ b }}{% endcapture %}{{ x }}", ["b"], ["a"]],
  ["{% capture x %}{{ a }}{% endcapture %}{{ x }}{{ x.size }}", ["a"], []],
  [
    "{% for i in a %}{{ i.b }}{{ forloop.index }}{% for j in i.c %}{{ j }}{% endfor %}{% endfor %}",
    ["a", "a[].b", "a[].c", "a[].c[]"],
    [],
  ],
  ["{% for i in a %}{{ i.b }}{% else %}{% endfor %}", ["a[].b"], ["a"]],
  ["{% if a.size > 0 %}{% for i in a %}{{ i.b }}{% endfor %}{% endif %}", ["a[].b"], ["a"]],
  ["{% assign l = a | where: 'ok' %}{% for i in l %}{{ i.b }}{% endfor %}", ["a", "a[].b"], ["a[].ok"]],
  ["{{ a | map: 'b' | join }}{{ c.first.d }}", ["a", "a[].b", "c[].d"], []],
  ["{{ a | map: 'b' | compact | join }}", ["a"], ["a[].b"]],
  ["{% render 'card' for a, note: b %}", ["a", "a[].title", "site"], ["b"]],
  ["{% assign card = a %}{% include 'card' %}", ["a.title", "site"], ["note"]],
  ["{% include 'self' %}", ["a"], []],
])("%s needs %j", (source, required, optional) => {
  expect(compile(source).analyze()).toEqual({ required, optional });
});

test("an inspection has positions and names", () => {
  expect(compile("\n{% if a %}{% render 'card', card: b %}{% endif %}").inspect()).toMatchObject({
    references: expect.arrayContaining([
      { path: "b.title", required: true, file: "card", line: 1, column: 4, length: 10 },
    ]),
    filters: ["default"],
    tags: ["if", "render"],
    partials: ["card"],
    dynamic: false,
  });
});

test.each(["{{ a[b] }}", "{% include a %}", "{% render_liquid a %}"])(
  "%s reads data that cannot be named",
  (source) => {
    expect(compile(source).inspect().dynamic).toBe(true);
  },
);
