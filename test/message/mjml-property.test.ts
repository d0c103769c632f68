import fc from "fast-check";
import { Parser } from "htmlparser2";
import mjml2html from "mjml";
import { expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";
import { withInlinedCss } from "../../shared/message/email/css/inline.js";
import { textPartOf } from "../../shared/message/email/text/text-plan.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { documents, pages, triggers } from "./documents.js";
import { compiled, htmlSource, messageOf, mjmlSource, render } from "./helpers.js";

// Set MJML_SEED and MJML_RUNS to search further than the suite has time for.
const [seed, runs] = [Number(process.env.MJML_SEED ?? 4), Number(process.env.MJML_RUNS ?? 40)];

const squeezed = (text) => text.replace(/\s+/g, " ").trim();

/** What a mail client makes of the HTML: its tags, attributes and text, and apart from those its style rules. */
function reading(html) {
  const nodes = [];
  const rules = [];
  let text = "";
  const add = (node) => {
    if (node === "</style>") rules.push(...text.split(/[{}]/).map(squeezed));
    else if (squeezed(text)) nodes.push(squeezed(text));
    if (!/^<\/?(style|link)/.test(node)) nodes.push(node);
    text = "";
  };
  const attributesOf = (all) => Object.entries(all).map(([name, value]) => `${name}=${squeezed(value)}`);
  const parser = new Parser({
    onopentag: (name, attributes) => add(`<${name} ${attributesOf(attributes).join(" ")}>`),
    onclosetag: (name) => add(`</${name}>`),
    ontext: (piece) => (text += piece),
  });
  // Read as Outlook does, so that what is written for it alone is compared too.
  parser.end(html.replace(/<!--\[if [^\]]*\]>(<!-->)?|(<!--)?<!\[endif\]-->/g, ""));
  return { nodes, rules: rules.filter(Boolean) };
}

test("compiling once gives the same email as running Liquid first and MJML second", async () => {
  const property = fc.asyncProperty(
    documents,
    fc.array(triggers, { minLength: 3, maxLength: 3 }),
    async (mjml, all) => {
      const template = await compiled(mjmlSource(mjml));
      const liquid = new Liquid({ escape: "html" }).compile(mjml);
      for (const trigger of all) {
        const { html } = await mjml2html(liquid.render({ trigger }), { validationLevel: "skip" });
        const message = messageOf(await template.render("email", inputFromContext({ trigger })));
        const [actual, expected] = [reading(message.html), reading(html)];
        expect(actual.nodes).toEqual(expected.nodes);
        // The head also has the rules of branches that were not taken, which match nothing.
        expect(actual.rules).toEqual(expect.arrayContaining(expected.rules));
        expect(message.text).toBe(textPartOf(html).text);
      }
    },
  );
  await fc.assert(property, { seed, numRuns: runs });
});

test("an HTML email is what the engine prints, and its text part is that HTML's", async () => {
  const property = fc.asyncProperty(pages, triggers, async (page, trigger) => {
    const html = new Liquid({ escape: "html" }).compile(page).render({ trigger });
    const message = await render(htmlSource(page), { trigger });
    expect(squeezed(message.html)).toBe(squeezed(html));
    expect(message.text).toBe(textPartOf(html).text);
  });
  await fc.assert(property, { seed, numRuns: 5 * runs });
});

test("inlining CSS once gives the same email as running Liquid first and inlining second", async () => {
  const sheet = fc.subarray([
    ".loud { top: 0 }",
    "li:first-child { top: 1px }",
    "td + td, b { left: {{ trigger.n }}px }",
  ]);
  const property = fc.asyncProperty(sheet, pages, triggers, async (rules, body, trigger) => {
    const page = `<style>${rules.join(" ")}</style>${body}`;
    // Markup that Liquid prints is left to the sheet.
    fc.pre(!/\{% (raw|capture)/.test(page));
    const html = withInlinedCss(new Liquid({ escape: "html" }).compile(page).render({ trigger }));
    const message = await render(htmlSource(page, { inline_css: true }), { trigger });
    // A rule's value may stay before one that Liquid sets in the element's own style.
    const withoutColors = (text) => reading(text.replace(/color: [^;"]*;/g, "")).nodes;
    expect(withoutColors(message.html)).toEqual(withoutColors(html));
  });
  await fc.assert(property, { seed, numRuns: 2 * runs });
});
