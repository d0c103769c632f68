import { describe } from "vitest";
import { refuses, renders } from "./support.js";

describe("voog", () => {
  const translations = {
    en: { cart: { title: "Basket" }, only_english: "Hello", seats: { one: "1 seat", other: "%{count} seats" } },
    pl: { cart: { title: "Koszyk" }, seats: { one: "1 miejsce", few: "%{count} miejsca", other: "%{count} miejsc" } },
  };
  const options = { locale: "pl-PL", dialectOptions: { translations, editorLocale: "en" } };
  renders(
    "voog",
    [
      [
        '{{ "über den fluss" | capitalize_utf8 }} {{ "é" | upcase_utf8 }} {{ "É" | downcase_utf8 }}',
        "Über Den Fluss É é",
      ],
      ['{{ "2026-02-09" | format_date: "%A, %d %B", "es" }}', "Lunes, 09 Febrero"],
      ['{{ "2026-02-09" | format_date: "long_without_year" }}', "9 Lutego"],
      ['{{ "2026-02-09 07:05" | format_time: "short" }}', "9.02.2026 07:05"],
      ['{{ "cart.title" | lc }} {{ "cart.title" | lc: "en" }} {{ "only_english" | lc }}', "Koszyk Basket Hello"],
      ['{{ "cart.title" | lce }} {{ "cart.title" | lc: editor_locale }}', "Basket Basket"],
      ['{{ "seats" | lcc: 22 }}, {{ "seats" | lcc: 5 }}, {{ "seats" | lcce: 5 }}', "22 miejsca, 5 miejsc, 5 seats"],
      [`{% assign o = '{"a":[4,5]}' | json_parse: editmode %}{{ o.a.last }} {{ o | json }}`, '5 {"a":[4,5]}'],
      ['{% if "12.5" | to_num > 9 %}more{% endif %}', "more"],
      ['{{ "a,b,c,d,e" | split: "," | pop: 2 | shift: 2 | push: "y" | unshift: "x" | join: "" }}', "xcy"],
      ["{% for n in list | uniq %}{{ n }}{% endfor %}", "12"],
      ['{{ "<ul><li>A &amp; B</li><li>Cod</li></ul>" | truncate_html: 4, "!" }}', "<ul><li>A &amp;!</li></ul>"],
      ['{{ "<p>ab<br>c👍🏽de</p>" | truncate_html: 5 }}', "<p>ab<br>c👍🏽…</p>"],
      ['{{ "<b>short</b>" | truncate_html: 5 }}', "<b>short</b>"],
    ],
    { list: [1, 2, 1] },
    options,
  );
  refuses("voog", [['{{ "cart.empty" | lc }}', "bad_value", "no translation"]], {}, options);
  renders("voog", [['[{{ "{oops" | json_parse }}]', "[]"]], {}, { strict: false });
  refuses("voog", [['{{ "{oops" | json_parse: true }}', "bad_value", "not JSON"]], {}, { strict: false });
});

describe("twentythree", () => {
  renders(
    "twentythree",
    [
      ['{{ "/a.png" | img_tag }}{{ "/a.png" | img_tag: "" }}', '<img src="/a.png" /><img src="/a.png" />'],
      ["{{ long | truncate | size }} {{ long | truncate: 2, '' }} {{ 'ab' | truncate: 2 }}", "103 ww ab"],
      ["{{ long | split: '' | join | truncatewords | size }}", "32"],
    ],
    { long: "w".repeat(150) },
  );
});

describe("guss", () => {
  renders(
    "guss",
    [
      ["{{ long | truncate | length }} {{ 'abc' | truncate(2) }} {{ 'abc' | truncate(3) }}", "256 ab… abc"],
      ["{{ 'Éa' | lower }} {{ 'éa' | upper }} {{ 'tEA' | capitalize }}", "Éa éA Tea"],
      ["{{ ' Tea__time -- 4 U! ' | slugify }} [{{ ' a ' | trim }}]", "tea-time-4-u [a]"],
      ["{{ 'a+b+c' | replace('+', ' ') | urlencode }} {{ '<i>a</i> b' | striptags | wordcount }}", "a%20b%20c 2"],
      [
        "{{ sizes | join }} {{ sizes | sort | join(', ') }} {{ sizes | first }} {{ sizes | last }}",
        "1092 2, 9, 10 10 2",
      ],
      ["{% for n in sizes | reverse %}{{ n }};{% endfor %} {{ 'abc' | reverse }}", "2;9;10; cba"],
      ["{% for pair in stock | items %}{{ pair.0 }}={{ pair.1 }};{% endfor %}", "pears=4;figs=9;"],
      ["{% for pair in stock | dictsort %}{{ pair.0 }};{% endfor %}", "figs;pears;"],
      ["{{ -2 | abs }} {{ 2.46 | round(1) }} {{ '2.5' | float_ }} {{ '-2.9' | int_ }}", "2 2.5 2.5 -2"],
      ["{% if sizes | length > 2 %}many{% endif %}{% if absent | length > 0 %}?{% endif %} {{ 5 | length }}", "many 0"],
      ["{{ absent | default_('none') }}[{{ absent | default_ }}]", "none[]"],
      ["{{ essay | reading_minutes }} {{ essay | reading_minutes(100) }} {{ 'a' | reading_minutes }}", "2 6 1"],
      ["{{ '2026-07-02T08:00:00Z' | date }} {{ '2026-07-02T08:00:00Z' | date('%b %H:%M') }}", "2026-07-02 Jul 08:00"],
      ["a{# {{ absent }} #}b", "ab"],
    ],
    { long: "w".repeat(300), sizes: [10, 9, 2], stock: { pears: 4, figs: 9 }, essay: "<p>word</p>".repeat(600) },
  );
  renders(
    "guss",
    [["{{ '<b>' }} {{ '<b>' | escape }} {{ '<b>' | upper | safe }}", "&lt;b&gt; &lt;b&gt; <B>"]],
    {},
    { escape: "html" },
  );
  refuses("guss", [["{{ 'someday' | date }}", "bad_value", "not a date"]]);
});

describe("vector", () => {
  const lookup = (kind, id) =>
    ({
      "post 12": { post_title: "Kettles", meta: { flag: "on", _lock: "1", session_tokens: "t" } },
      "user 4": { user_email: "ed@example.com", user_pass: "hash", wp_capabilities: "admin" },
    })[`${kind} ${id}`];
  const options = { dialectOptions: { lookup } };
  const data = {
    post: { id: 12, kind: "talk", code: 7, note: "No. {{ post.id }}", meta: { _lock: "1" } },
    rooms: [{ n: "A" }, { n: "B" }],
  };
  renders(
    "vector",
    [
      ["{{ 'é' | upper }}{{ 'a' | uppercase }}{{ 'É' | lower }}{{ 'A' | lowercase }}", "ÉAéa"],
      [
        "{{ 'red fox' | upper_first }} {{ 'red fox' | capitalize }} {{ 'Röd Räv!' | kebab }}",
        "Red Fox Red Fox rod-rav",
      ],
      [
        "{{ 'abcdef' | truncate 2 }} {{ 'abcdef' | truncate 2 '~' }} {{ 'abcdef' | truncate suffix='~' length=3 }}",
        "ab… ab~ abc~",
      ],
      ["{{ ' a ' | trim }}{{ '-_b-' | trim '_-' }}{{ '/c/' | trim chars='/' }}{{ '//' | trim '/' }}", "abc"],
      ["{{ 'a-b' | replace '-' '+' }} {{ 'a-b' | replace replace='+' search='-' }}", "a+b a+b"],
      ["{{ '<a>' | esc_html }} {{ 'a\"b' | esc_attr }}", "&lt;a&gt; a&quot;b"],
      ["{{ post.note | render }} {{ post.note }}", "No. 12 No. {{ post.id }}"],
      [
        "{{ 'now' | date }}; {{ 'now' | date format='D d/m/y \\a\\t g:i a' }}",
        "March 4, 2026; Wed 04/03/26 at 9:30 am",
      ],
      ["{{ '2028-02-22' | date 'S z t L N W' }}", "nd 52 29 1 2 08"],
      ["{{ '' | default 'none' }} {{ absent | default 'none' }}", "none none"],
      ["{{ post.id | if 'a' 'b' }}{{ '0' | if 'a' 'b' }}[{{ absent | if then=absent }}]", "ab[]"],
      [
        "{{ post.kind | match talk='T' default='?' }}{{ post.code | match 7='S' }}{{ 'x' | match talk='T' default='?' }}",
        "TS?",
      ],
      ["{{ (post.id | get_post).title }} {{ (post.id | resolve).post_title }}", "Kettles Kettles"],
      ["{{ 4 | get_user | prop 'email' }} {{ post.id | get_meta key='flag' }}", "ed@example.com on"],
      ["{{ 99 | get_post | prop 'title' | default 'gone' }}", "gone"],
      ["{{ rooms | map key='n' | join glue='+' }} {{ rooms | map 'n' | join ', ' }}", "A+B A, B"],
      ["a{{/* {{ absent */}}b", "ab"],
    ],
    data,
    options,
  );
  refuses(
    "vector",
    [
      ["{{ post.meta._lock }}", "missing_data", "_lock"],
      ["{{ post.id | get_meta key='_lock' }}", "missing_data", "post.id"],
      ["{{ post.id | get_meta 'session_tokens' }}", "missing_data", "post.id"],
      ["{{ (4 | get_user).wp_capabilities }}", "missing_data", "wp_capabilities"],
      ["{{ 4 | get_user | prop 'pass' }}", "missing_data", "pass"],
      ["{{ post.id | if then=absent }}", "missing_data", "absent"],
      ["{{ post.kind | match class='C' }}", "missing_data", "post.kind"],
    ],
    data,
    options,
  );
  refuses("vector", [["{{ 4 | get_user | prop 'email' }}", "bad_value", "liquid.records"]]);
});
