import type { Problem } from "../../core/problems.js";
import type { MappedText } from "../syntax/mapped-text.js";
import type { Place, Places } from "../syntax/places.js";
import { explain, type ForeignTag, keyFor, liquidFor, snakeCase } from "./names.js";

// Other platforms' tags that have Liquid's delimiters, and that Liquid refuses.

const DELIMITED = /\{\{[^]{0,2000}?\}\}\}?|\{%[^]{0,2000}?%\}/g;

const BRAZE_ROOTS: Readonly<Record<string, string>> = {
  event_properties: "event",
  api_trigger_properties: "trigger",
  canvas_entry_properties: "event",
  context: "journey",
  content_blocks: "snippets",
  campaign: "campaign",
  canvas: "campaign",
};

const SNIPPET_ADVICE = 'Put the shared part in templates/_snippets, and write {% render "name" %}.';
const TRANSLATION_ADVICE = "Write the words themselves, and translate the file, as in email.fr.html.";
const SKIP_ADVICE = 'Write {% skip "why" %}. To choose people before any render, use --where or an if in a campaign.';
const NO_TRACKING = "Remove it, or print {{ delivery_id }} to tell deliveries apart.";

const NAMED_TAGS: Record<string, Record<string, string>> = {
  Braze: {
    connected_content: "Declare its URL under feeds in template.yaml, and read the JSON as feeds.name.",
    abort_message: SKIP_ADVICE,
    "catalog_items|catalog_selection_items":
      "Save the catalog as collections/products.csv, and find its rows in collections.products.",
    promotion: "Give each person their code as an attribute, and write {{ customer.code }}.",
    message_extras: NO_TRACKING,
  },
  "Customer.io": {
    countdown:
      "Link an image from a countdown service, or print the time left with countdown_from in the dearly dialect.",
    include_foundation_css: "Paste Foundation for Emails' CSS into a <style> element, which is inlined.",
    tracking_consent_url: "Remove it, or link to {% manage_subscription_preferences_url %}.",
    cio_link_id: NO_TRACKING,
  },
  Klaviyo: {
    unsubscribe_link: "Write {% unsubscribe_url %}.",
    "web_view|web_view_link": "Link to {% view_in_browser_url %}.",
    "manage_preferences|manage_preferences_link": "Link to {% manage_subscription_preferences_url %}.",
    current_year: 'Write {{ "now" | date: "%Y" }}.',
    coupon_code: "Give each person their code as an attribute, and write {{ customer.code }}.",
  },
  "another platform": { "abort|abort_send|cancel_message|skip_message|skip_user": SKIP_ADVICE },
  "Django or Jinja": {
    extends:
      'Put the parent in templates/_layouts, and name it with {% layout "name" %} or with layout in template.yaml.',
    "load|autoescape|spaceless|csrf_token|localize": "Remove it, with its end tag if it has one.",
    "url|static": "Write the whole address, which starts with https://.",
    "with|set": "Write {% assign name = value %}, which has no end tag.",
    "trans|translate|blocktrans|blocktranslate": TRANSLATION_ADVICE,
    empty: "Write {% else %} inside the for.",
    now: 'Write {{ "now" | date: "%Y-%m-%d" }}.',
    firstof: "Write {{ first | default: second }}.",
    "ifequal|ifnotequal": "Write {% if a == b %}, or !=, and end it with {% endif %}.",
    verbatim: "Write {% raw %} and {% endraw %}.",
    "macro|import": SNIPPET_ADVICE,
  },
};

const DJANGO_FILTERS: Readonly<Record<string, string>> = {
  ...{ safe: "raw", upper: "upcase", lower: "downcase", title: "titlecase", capfirst: "capitalize", length: "size" },
  ...{ floatformat: "format_number: places: 2", intcomma: "format_number", truncatechars: "truncate", add: "plus" },
  ...{ linebreaksbr: "newline_to_br", striptags: "strip_html", default_if_none: "default", currency_format: "money" },
};

const dataKey = (name: string): string => (/^(?:customer|trigger|event)\./.test(name) ? name : `trigger.${name}`);

function brazeAdvice(root: string, name: string): string {
  if (!Object.hasOwn(BRAZE_ROOTS, root)) return `Write ${liquidFor(name)}, or ${keyFor(name)} inside a tag.`;
  const key = root === "content_blocks" || /^\w+$/.test(name) ? name : snakeCase(name);
  return `Write {{ ${BRAZE_ROOTS[root]}.${key} }}, without the braces inside a tag.`;
}

function blockAdvice(helper: string, subject: string): string {
  const key = dataKey(subject || "name");
  if (helper === "each") return `Write {% for item in ${key} %}, then {{ item.name }} for each key, and {% endfor %}.`;
  if (helper === "if" || helper === "unless") return `Write {% ${helper} ${key} %}, {% else %} and {% end${helper} %}.`;
  if (helper === "with") return `Write each key in full, as in {{ ${key}.name }}.`;
  if (subject !== "")
    return `Write it as a condition, such as {% if ${key} == "value" %}, and end it with {% endif %}.`;
  return `Write {% if ${dataKey(helper)} %} for a value, or {% for item in ${dataKey(helper)} %} for a list.`;
}

const handlebars = (pattern: RegExp, advice: ForeignTag["advice"], shown?: string): ForeignTag => {
  return { platform: "Handlebars", pattern, advice, shown };
};

/** The first that matches explains a tag. */
const FOREIGN_TAGS: ForeignTag[] = [
  ...Object.entries(NAMED_TAGS).flatMap(([platform, tags]) =>
    Object.entries(tags).flatMap(([names, hint]) =>
      names.split("|").map((name) => ({
        platform,
        pattern: new RegExp(String.raw`^\{%-?\s*(end)?${name}\b`, "g"),
        advice: (end: string) => (end ? undefined : hint),
        shown: `{% ${name} %}`,
      })),
    ),
  ),
  { platform: "Braze", pattern: /(?:\b(\w+)\.)?\$\{([^{}]+)\}/g, advice: brazeAdvice },
  { platform: "Iterable", pattern: /^\{\{~?\s*sendSkip\b/g, advice: () => SKIP_ADVICE, shown: "{{sendSkip}}" },
  handlebars(/^\{\{~?\s*#\s*([\w.]+)\s*\(?([\w.]*)[^]*/g, blockAdvice),
  handlebars(/^\{\{~?\s*\/[^*][^]*/g, () => undefined),
  handlebars(/^\{\{~?\s*\^\s*([\w.]+)[^]*/g, (name) => `Write {% unless ${dataKey(name)} %} and {% endunless %}.`),
  handlebars(/^\{\{~?\s*else\s+if\s+([\w.]*)[^]*/g, (name) => `Write {% elsif ${dataKey(name)} %}.`),
  handlebars(/^\{\{~?\s*>[^]*/g, () => SNIPPET_ADVICE),
  handlebars(/^\{\{~?!/g, () => "Write {% comment %} and {% endcomment %} around it.", "{{! ... }}"),
  handlebars(/^\{\{\{\s*([\w.]+)\s*\}\}\}/g, (name) => `Write {{ ${dataKey(name)} | raw }}, if you trust its HTML.`),
  handlebars(/^\{\{\s*@(index|first|last)\s*\}\}/g, (key) => `Write {{ forloop.${key.replace("index", "index0")} }}.`),
  handlebars(/^\{\{\s*(?:(?:\.\.\/)+|@root\.)([\w.]+)\s*\}\}/g, (name) => `Write {{ ${dataKey(name)} }}.`),
  handlebars(
    /^\{\{\s*(insert|format[A-Z]\w*|[a-z]+(?:Date|Format|IfEmpty))\s+([a-z][\w.]*)[^|]*$/g,
    (_, name) =>
      `Write the value first and a filter after it, as in {{ ${dataKey(name)} | default: "..." }} or | date: "%B %-d".`,
  ),
  {
    platform: "Go templates",
    pattern: /^\{\{-?\s*(?:(?:if|range|with)\s+)?\.([A-Z][\w.]*)[^]*/g,
    advice: (name) => `Write it as Liquid, such as ${liquidFor(name.replace(/^Subscriber\.Attribs\./, ""))}.`,
  },
  {
    platform: "Klaviyo",
    pattern: /\|\s*lookup\s*:\s*["']([^"']+)["']/g,
    advice: (name) => `Read the key itself, as in ${keyFor(name)}.`,
  },
  {
    // With spaces around the bar it is likelier to be another dialect's filter, which the engine names.
    platform: "Django or Jinja",
    pattern: new RegExp(String.raw`(?<=\S)\|(${Object.keys(DJANGO_FILTERS).join("|")})\b`, "g"),
    advice: (name) => `Write | ${DJANGO_FILTERS[name]}. In a condition, assign the result first.`,
  },
];

function isBetween(problem: Problem, from: Place, to: Place): boolean {
  const order = ({ line, column }: Place): number => (problem.line ?? 0) - line || (problem.column ?? 0) - column;
  return problem.file === from.file && order(from) >= 0 && order(to) <= 0;
}

/** A document's syntax errors, with each that another platform's tag causes replaced by one that says so. */
export function withForeignTagsNamed(problems: readonly Problem[], document: MappedText, places: Places): Problem[] {
  const explained = new Set<Problem>();
  const named: Problem[] = [];
  const placeOf = (offset: number): Place => places.of(document.originOf(offset));

  for (const { 0: written, index } of document.text.matchAll(DELIMITED)) {
    const tag = FOREIGN_TAGS.find(({ pattern }) => written.search(pattern) >= 0);
    if (!tag) continue;
    const [from, to] = [placeOf(index), placeOf(index + written.length - 1)];
    // A plugin may define a tag of the same name, and a dialect may allow the syntax.
    const caused = problems.filter((problem) => isBetween(problem, from, to));
    for (const problem of caused) explained.add(problem);
    for (const match of caused.length > 0 ? written.matchAll(tag.pattern) : []) {
      const { shown, hint } = explain(tag, match);
      const message = `${shown} is from ${tag.platform}, and does not work here`;
      const place = { ...placeOf(index + match.index), length: match[0].length };
      if (hint !== undefined) named.push({ code: "foreign_tag", message, hint, ...place });
    }
  }
  // An end tag alone has nothing to explain it, and must still be refused.
  return named.length === 0 ? [...problems] : [...named, ...problems.filter((problem) => !explained.has(problem))];
}
