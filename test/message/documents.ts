import fc from "fast-check";

// Random MJML documents with Liquid wherever an author may put it, and data for them.

const joined = (item, maxLength, minLength = 1) =>
  fc.array(item, { minLength, maxLength }).map((all) => all.join("\n"));
export const pick = fc.constantFrom;

/** Fills each gap of a template literal from an arbitrary. */
export function shaped(parts: TemplateStringsArray, ...holes) {
  return fc.tuple(...holes).map((values) => String.raw({ raw: parts }, ...values));
}

const condition = pick("trigger.on", "trigger.n <= 1", 'trigger.word contains "a"', "trigger.list.size > 1", "item");

/** Some of an item, which may be chosen, repeated or left out. */
function someOf(item, maxLength = 2) {
  const loop = pick("item in trigger.list", "item in (1..trigger.n)", "item in trigger.list reversed");
  return joined(
    fc.oneof(
      { arbitrary: item, weight: 4 },
      shaped`{% if ${condition} %}${item}{% endif %}`,
      shaped`{%- unless ${condition} -%} ${item} {%- else -%} ${item} {%- endunless -%}`,
      shaped`{% for ${loop} %}${item}{% else %}${item}{% endfor %}`,
      shaped`{% for ${loop} %}{% if forloop.index == 2 %}{% ${pick("break", "continue")} %}{% endif %}${item}{% endfor %}`,
      shaped`{% case trigger.n %}{% when 1 %}${item}{% when 2, 3 %}${item}{% endcase %}`,
      shaped`{% assign kept = trigger.word | upcase %}{% comment %}<b>{% endcomment %}${item}`,
    ),
    maxLength,
  );
}

const value = pick("{{ trigger.word }}", '{{ item | default: "none" }}', "{{- kept | default: trigger.n -}}");
const href = pick(
  '{{ trigger.url | default: "" }}',
  "https://example.com/?q={{ trigger.word }}",
  '{{ a | default: "https://example.com/x" }}',
);
const inline = fc.oneof(
  pick("plain words", "a &amp; b", "<br />", "<!-- note -->"),
  value,
  shaped`<b class="loud">${value}</b>`,
  shaped`<a href="${href}" title="${value}">link</a>`,
  shaped`<p class="loud" style="margin: 0; color: {{ trigger.color }}">${value}</p>`,
  shaped`<span class="{% if ${condition} %}loud{% endif %}">maybe</span>`,
  shaped`{% if ${condition} %}<i>{% endif %}`.map((open) => `${open}edge${open.replace("<i>", "</i>")}`),
);

const look = fc.oneof(
  pick("", "", 'padding="{{ trigger.n }}px"', 'css-class="c{{ trigger.n }}"'),
  shaped`{% if ${condition} %}padding="3px"{% endif %}`,
);
const content = fc.oneof(
  { arbitrary: shaped`<mj-text ${look} color="{{ trigger.color }}">${someOf(inline, 3)}</mj-text>`, weight: 3 },
  shaped`<mj-button ${look} href="${href}" background-color="{{ trigger.color }}">${value}</mj-button>`,
  shaped`<mj-image ${look} src="https://example.com/{{ trigger.n }}.png" alt="${value}" href="{{ trigger.url }}" />`,
  shaped`<mj-table>${someOf(shaped`<tr><td>${value}</td></tr>`)}</mj-table>`,
  shaped`<mj-social>${someOf(shaped`<mj-social-element name="web" href="${href}">${value}</mj-social-element>`)}</mj-social>`,
  shaped`<mj-accordion>${someOf(shaped`<mj-accordion-element><mj-accordion-title>${value}</mj-accordion-title><mj-accordion-text>${inline}</mj-accordion-text></mj-accordion-element>`)}</mj-accordion>`,
  shaped`<mj-navbar>${someOf(shaped`<mj-navbar-link href="${href}" color="{{ trigger.color }}">${value}</mj-navbar-link>`)}</mj-navbar>`,
  shaped`<!-- for {{ trigger.n }} --><mj-text mj-class="tinted" container-background-color="{{ trigger.color }}">${inline}</mj-text>`,
  pick('<mj-divider border-color="{{ trigger.color }}" />', '<mj-spacer height="{{ trigger.n }}0px" />'),
);

const column = shaped`<mj-column ${pick("", "", 'width="{{ trigger.n | plus: 1 }}0%"')}>${someOf(content)}</mj-column>`;
const backdrop = pick(
  "",
  'background-color="{{ trigger.color }}"',
  'full-width="full-width"',
  'background-url="https://example.com/{{ trigger.n }}.jpg"',
);
const section = fc.oneof(
  { arbitrary: shaped`<mj-section ${backdrop}>${column}</mj-section>`, weight: 3 },
  shaped`<mj-section ${pick("", 'gutter="8px"', 'direction="rtl"')}>${someOf(column)}</mj-section>`,
  shaped`<mj-section><mj-group>${someOf(column)}</mj-group></mj-section>`,
);
const block = fc.oneof(
  { arbitrary: section, weight: 4 },
  shaped`<mj-wrapper ${pick("", 'gap="4px"')}>${someOf(section)}</mj-wrapper>`,
  shaped`<mj-hero ${pick("", 'background-url="https://example.com/{{ trigger.n }}.jpg" background-color="{{ trigger.color }}"')}>${someOf(content)}</mj-hero>`,
  shaped`<mj-raw><p>${value}</p></mj-raw>`,
);

// Selectors that depend on position make every block decide the shape, so most documents go without.
const positional = pick(
  "",
  "",
  "",
  '<mj-style inline="inline">{% if trigger.on %}.c2 td { border: 0 }{% endif %} b:first-child { top: {{ trigger.n }}px }</mj-style>',
);

const head = fc
  .subarray([
    "<mj-title>On {{ trigger.word }}</mj-title>",
    "<mj-preview>{% if trigger.on %}{{ trigger.word }}{% else %}Nothing{% endif %} new</mj-preview>",
    '<mj-style inline="inline">.loud { font-weight: bold; color: red }</mj-style>',
    '<mj-attributes><mj-class name="tinted" color="{{ trigger.color }}" /><mj-button color="{{ trigger.color }}" /></mj-attributes>',
    '<mj-html-attributes><mj-selector path=".c1 a"><mj-html-attribute name="data-word">{{ trigger.word }}</mj-html-attribute></mj-selector></mj-html-attributes>',
    "<mj-style>.c1 { color: {{ trigger.color }}; }</mj-style>",
    '{% if trigger.on %}<mj-attributes><mj-text font-size="19px" /></mj-attributes>{% endif %}',
  ])
  .map((elements) => elements.join("\n"));

const element = fc.oneof(
  { arbitrary: inline, weight: 4 },
  shaped`<ol>${someOf(shaped`<li>${inline}`)}</ol>`,
  shaped`<div {% if ${condition} %}hidden{% endif %} id='${value}'>${inline}</div>`,
  shaped`<!--[if mso]><v:rect href="${href}">${value}</v:rect><![endif]-->`,
  shaped`<table><tr>{% for item in trigger.list %}<td>${inline}</td>{% if ${condition} %}</tr><tr>{% endif %}{% endfor %}</tr></table>`,
  shaped`{% capture kept %}<u>${value}</u>{% endcapture %}`,
  shaped`<a {% if ${condition} %}href="${href}">{% else %}title="none">{% endif %}either</a>`,
  pick(
    "<style>p { color: {{ trigger.color }} }</style>",
    "{% raw %}<b>{{ as is }}</b>{% endraw %}",
    "<title>{{ trigger.word }}</title>",
  ),
);

export const pages = shaped`<p>Top</p>${someOf(fc.oneof(element, someOf(element)), 4)}`;

export const documents = shaped`<mjml><mj-head>${head}${positional}</mj-head><mj-body background-color="{{ trigger.color }}"><mj-raw>Top</mj-raw>${someOf(block, 3)}</mj-body></mjml>`;

const word = pick("tea", "Tom & Jo's", '<b>"x"</b>', "$& $1", "{{ y }}", "Zoë 🎉", "");

export const triggers = fc.record({
  on: fc.boolean(),
  n: fc.integer({ min: 0, max: 3 }),
  word,
  list: fc.array(word, { maxLength: 3 }),
  color: pick("red", "#0af", "#123456"),
  url: pick("https://example.com/p?a=1&b=%2B", "mailto:a@example.com", ""),
});
