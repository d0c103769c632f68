import { Liquid as LiquidJs } from "liquidjs";
import { describe, expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";
import { refuses, render, renders } from "./support.js";

const data = {
  at: "2026-07-22T18:05:09Z",
  words: ["oak", "Elm", "ash", "oak"],
  trees: [
    { name: "oak", age: 90, site: { soil: "clay" }, felled: false },
    { name: "elm", age: 35, site: { soil: "loam" }, felled: true },
    { name: "ash", age: 35, site: { soil: "clay" } },
  ],
};

describe("gives what LiquidJS itself gives", () => {
  const theirs = new LiquidJs({ timezoneOffset: 0, locale: "en-US" });
  test.each([
    "{{ 2.5 | times: 4 }} {{ 3.0 }} {{ 9 | divided_by: 4 }} {{ 9 | divided_by: 4, true }} {{ 10 | divided_by: 3 }}",
    '{{ "-4.5" | abs }} {{ 6.0 | round: 2 }} {{ 2 | at_least: 2.5 }} {{ "77" | to_integer | json }}',
    "{{ words | array_to_sentence_string }}; {{ words | slice: 0, 2 | array_to_sentence_string: 'nor' }}",
    '{{ "a b&c/é" | cgi_escape }} {{ "https://e.test/a b?c=[d]&é" | uri_escape }} {{ "<a & b>" | xml_escape }}',
    "{{ at | date }}",
    '{{ at | date: "%-d%q %B, %R %Z", "Asia/Kathmandu" }} {{ at | date: "%F %R %Z", 480 }}',
    '{{ "2026-07-11T12:00:00Z" | date: "%q" }} {{ "2026-07-21T12:00:00Z" | date: "%q" }}',
    '{{ at | date_to_string }} {{ at | date_to_string: "ordinal" }} {{ at | date_to_long_string: "ordinal", "US" }}',
    "{{ at | date_to_rfc822 }} {{ at | date_to_xmlschema }}",
    '{{ trees | where: "site.soil", "clay" | map: "name" | join }} {{ trees | where: "felled" | size }}',
    `{{ trees | find: 'site["soil"]', "loam" | json }} {{ trees | map: "site.soil" | join }}`,
    '{{ trees | sort: "site.soil" | map: "name" | join }} {{ trees | sum: "age" }} {{ trees | map: "name.size" | join }}',
    `{{ trees | where_exp: "t", "t.age < 50 and t.name != 'elm'" | json: 2 }}`,
    '{{ trees | find_exp: "t", "t.age == 35" | jsonify }} {{ trees | reject_exp: "t", "t.age == 35" | size }}',
    '{{ trees | group_by: "age" | json }} {{ trees | group_by_exp: "t", "t.name | slice: 0" | json }}',
    '{{ words | push: "fir" | unshift: "yew" | join }}; {{ words | pop | shift | join }}; {{ words | join }}',
    '{{ "a \\n\\t b" | normalize_whitespace }}',
    '{{ "緑茶 and 紅茶tea" | number_of_words }} {{ "緑茶 and 紅茶tea" | number_of_words: "auto" }}',
    ...["none", "raw", "default", "pretty", "ascii", "latin"].map(
      (mode) => `{{ "A (née) b_c.d" | slugify: "${mode}" }}`,
    ),
    '{{ "Señor Tea" | slugify: "latin", true }}',
    "{{ false | default: 1, allow_false: true }} {% if not trees[0].felled %}standing{% endif %}",
    '{{ "leaf" | sha256 }} {{ "leaf" | hmac_sha256: "twig" }} {{ "leaf" | base64_encode }}',
  ])("%s", (source) => {
    expect(render("liquidjs", source, data)).toBe(theirs.parseAndRenderSync(source, data));
  });
});

describe("liquidjs", () => {
  const ring = { name: "ring" };
  ring.self = ring;
  renders("liquidjs", [["{{ ring | inspect }}", '{"name":"ring","self":"[Circular]"}']], { ring });
  renders("liquidjs", [['{{ at | date: "%A %-d %B" }}', "mercredi 22 juillet"]], data, { locale: "fr" });
  renders("customerio", [['{{ at | date: "%A %-d %B" }}', "Wednesday 22 July"]], data, { locale: "fr" });
  renders(
    "liquidjs",
    [
      [`{% render "sign.liquid" with tree: words[0], age: 9 %}`, "oak, 9"],
      [`{% layout "frame.liquid", tree: "elm" %}{% block body %}tall{% endblock %}`, "elm: tall, end"],
    ],
    data,
    {
      partials: {
        "sign.liquid": "{{ tree }}, {{ age }}",
        "frame.liquid": "{{ tree }}: {% block body %}{% endblock %}, {% block foot %}end{% endblock %}",
      },
    },
  );
  test("a path counts as its keys in what a template needs", () => {
    const template = new Liquid({ dialect: "liquidjs" }).compile('{{ trees | map: "site.soil" | join }}');
    expect(template.analyze().required).toContain("trees[].site.soil");
    const { problems } = template.tryRender({ trees: [{ site: { soil: "clay" } }, { site: {} }] });
    expect(problems).toMatchObject([{ code: "missing_data", path: "trees[1].site.soil" }]);
  });
  renders("liquidjs", [["{{ 0.1 | plus: 0.2 }}", "0.3"]]);
  refuses(
    "liquidjs",
    [
      ["{{ ring | json }}", "limit_exceeded", "levels deep"],
      ["{{ 1 | divided_by: 0 }}", "bad_value", "zero"],
      ['{{ trees | slice: 1 | sum: "site.slope" }}', "missing_data", "trees[1].site.slope"],
    ],
    { ring, ...data },
  );
});

describe("customerio", () => {
  renders(
    "customerio",
    [
      ['{{ 52000.455 | currency: "en", "GBP" }} {{ 52000.5 | rounded_currency: "en", "GBP" }}', "£52,000.46 £52,001"],
      ['{{ 52000.25 | format_number: "de" }} {{ 2.5 | times: 2 }}', "52.000,25 5"],
      ['{{ 1 | pluralize: "loaf", "loaves" }}, {{ 6 | pluralize: "loaf", "loaves" }}', "1 loaf, 6 loaves"],
      ["{{ 1780000000 | add_day: 2 }} {{ 1780000000 | subtract_year: 1 }}", "1780172800 1748464000"],
      ['{{ 1780000000 | add_month: 1 | date: "%F %R", "Asia/Dubai" }}', "2026-06-29 00:26"],
      ['{{ 1780000000 | timezone: "America/Lima" | date: "%R" }}', "15:26"],
      ['{{ "<leaf>" | htmlencode }} {{ "leaf" | base64 }} {{ "ff00" | hex_base64 }}', "&lt;leaf&gt; bGVhZg== /wA="],
      ["{{ words | limit: 2 | to_json | from_json | last | titlecase }}", "Elm"],
      ['{{ trees | where_not: "age", 35 | size }} {{ trees | json_array_uniq: "age" | size }}', "1 2"],
      ['{{ now | date: "%Y" }}', "2026"],
      ["{% cio_link url:https://e.test/a?b=1&c=2 %}", "https://e.test/a?b=1&c=2"],
      ['{% cio_link url:"https://e.test/{{ words[1] | downcase }}" track:false %}', "https://e.test/elm"],
      ["{% cio_link url:{{ site }}/x %}", "https://e.test/x"],
      ["{% cio_link url: braces %}", "https://e.test/{{ site }}"],
    ],
    { ...data, site: "https://e.test", braces: "https://e.test/{{ site }}" },
  );
  refuses("customerio", [["{% cio_link url:https://e.test/{{ order }} %}", "missing_data", "order"]]);
});

describe("a position after a dot", () => {
  renders("liquidjs", [["{{ pots.1.cups }} {{ (pots.0.cups..5) | join }}", "2 4 5"]], {
    pots: [{ cups: 4 }, { cups: 2 }],
  });
});
