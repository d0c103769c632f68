import type { SyntaxTag } from "../syntax/ast.js";
import { syntaxFault } from "../syntax/source.js";

export const comment: SyntaxTag = {
  summary: "Leaves its body out.",
  example: { template: "Sale{% comment %} ends Friday{% endcomment %}!", result: "Sale!" },
  parse(tag, parser) {
    parser.block(tag);
    return [];
  },
};

export const inlineComment: SyntaxTag = {
  summary: "A comment in one tag. Each of its lines starts with `#`.",
  example: { template: "Sale{% # ends Friday %}!", result: "Sale!" },
  parse({ inside, site }) {
    const lines = inside.text.split("\n").slice(1);
    if (lines.some((line) => /^\s*[^#\s]/.test(line)))
      throw syntaxFault(site, "Each line of this comment must start with #");
    return [];
  },
};

export const doc: SyntaxTag = {
  summary: "Describes a partial, and prints nothing.",
  example: { template: "{% doc %}@param name{% enddoc %}Hi", result: "Hi" },
  parse(tag, parser) {
    const [text] = parser.block(tag);
    tag.args.finish();
    if (typeof text === "string" && /\{%-?\s*doc\b/.test(text))
      throw syntaxFault(tag.site, "A doc cannot hold another");
    return [];
  },
};

export const raw: SyntaxTag = {
  summary: "Prints its body as it is written.",
  example: { template: "{% raw %}{{ name }}{% endraw %}", result: "{{ name }}" },
  parse(tag, parser) {
    const body = parser.block(tag);
    tag.args.finish();
    // White space counts here, so it is not handed back as plain text, which a blank block would drop.
    return { blank: body.length === 0, compile: (compiler) => compiler.body(body) };
  },
};
