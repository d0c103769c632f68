import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchBrowser, needsBrowser } from "../support/browser.js";
import { pick, shaped } from "./documents.js";
import { EMAIL, render, sourceOf } from "./helpers.js";

// Set BROWSER_SEED and BROWSER_RUNS to search further than the suite has time for.
const [seed, runs] = [Number(process.env.BROWSER_SEED ?? 7), Number(process.env.BROWSER_RUNS ?? 100)];

const declaration = pick(
  ...["display:none", "DISPLAY: None !important", "display:block", "display:inline", "display:inline-block"],
  ...["visibility:hidden", "visibility:visible", "opacity:0", "opacity:.5", "color:transparent", "color:#333"],
  ...["max-height:0;overflow:hidden", "width:0;overflow:hidden", "font-size:0", "font-size:14px", "font-size:120%"],
  ...["text-decoration:line-through", "margin:0 4px", "mso-hide:all", "display:{{ trigger.display }}"],
);
const selector = pick(
  ".a",
  ".b",
  "#c",
  "p",
  "td .a",
  "div > span",
  ".a.b",
  "li:first-child",
  "p + p",
  "b, .b",
  "a:hover",
);
const rule = shaped`${selector} { ${declaration} }`;
const query = pick("screen", "print", "(max-width: 480px)", "only screen and (min-width: 480px)");
const sheet = fc
  .array(fc.oneof(rule, rule, rule, shaped`@media ${query} { ${rule} }`, shaped`/* ${rule} */`), { maxLength: 4 })
  .map((rules) => rules.join("\n"));

const attributes = fc.oneof(
  pick("", "", "hidden"),
  pick('class="a"', 'class="a b"', "id=c", 'class="{{ trigger.class }}"', '{% if trigger.on %}class="b"{% endif %}'),
  shaped`style="${declaration}"`,
  pick("", 'style="{% if trigger.on %}display:none{% endif %}"'),
);
const end = (name) => pick(`</${name}>`, `</${name}>`, "");

// Each @@ becomes a word of its own.
const { content } = fc.letrec((tie) => {
  const inner = tie("content");
  const cell = shaped`<td ${attributes}>${inner}${end("td")}`;
  const row = shaped`<tr ${attributes}>${cell}${cell}${end("tr")}`;
  const item = shaped`<li ${attributes}>${inner}${end("li")}`;
  const element = (name) => shaped`<${pick(name)} ${attributes}>${inner}${end(name)}`;
  const leaf = pick("@@", "@@", '{{ "@@" }}', `{{ '<span class="a">@@</span>' | raw }}`, "<!--[if mso]>@@<![endif]-->");
  const node = fc.oneof(
    { maxDepth: 4, depthSize: "large" },
    leaf,
    ...["p", "div", "span", "b", "h2"].map(element),
    shaped`<table>${row}${pick("", "", "@@")}{% for n in (1..trigger.n) %}${row}{% endfor %}</table>`,
    shaped`<ul>${item}{% if trigger.on %}${item}{% endif %}</ul>`,
    shaped`{% if trigger.on %}${inner}{% else %}${inner}{% endif %}`,
    shaped`{% for n in (1..trigger.n) %}${inner}{% endfor %}`,
  );
  return { content: fc.array(node, { minLength: 1, maxLength: 2 }).map((nodes) => nodes.join(" ")) };
});

const pages = shaped`${pick("<!doctype html>", "")}<html><head><title>@@</title><style>${sheet}</style></head>
<body><img src="data:," width="20" height="20" style="display:block">${content} ${content}</body></html>`.map(
  (page) => {
    let count = 0;
    return page.replaceAll("@@", () => `w${count++}x`);
  },
);
const triggers = fc.record({
  on: fc.boolean(),
  n: fc.integer({ min: 0, max: 2 }),
  class: pick("a", "b", "z"),
  display: pick("none", "block"),
});

/** Runs in the page. It asks the layout about each word, and knows no rule of the text part's. */
function visibleWords() {
  const words = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    const parent = walker.currentNode.parentElement;
    let isVisible =
      range.getBoundingClientRect().width > 0 &&
      parent.checkVisibility({ opacityProperty: true, visibilityProperty: true }) &&
      getComputedStyle(parent).color !== "rgba(0, 0, 0, 0)";
    for (let above = parent; above; above = above.parentElement) {
      const { overflow, display } = getComputedStyle(above);
      const { width, height } = above.getBoundingClientRect();
      if (overflow === "hidden" && display !== "inline" && width * height === 0) isVisible = false;
    }
    if (isVisible) words.push(...(walker.currentNode.textContent.match(/w\d+x/g) ?? []));
  }
  return words;
}

describe.runIf(needsBrowser("the text part"))("in Chromium", () => {
  let browser, page;
  beforeAll(async () => {
    browser = await launchBrowser();
    page = await browser.newPage({ viewport: { width: 1024, height: 768 } });
  });
  afterAll(() => browser?.close());

  test("the text part has the visible words, in order, and no others", async () => {
    const property = fc.asyncProperty(pages, triggers, fc.boolean(), async (written, trigger, inline_css) => {
      const source = sourceOf({ kind: "transactional", email: { ...EMAIL, inline_css } }, { "email.html": written });
      const { html, text } = await render(source, { trigger });
      await page.setContent(html);
      expect(text.match(/w\d+x/g) ?? []).toEqual(await page.evaluate(visibleWords));
    });
    await fc.assert(property, { seed, numRuns: runs });
  });
});
