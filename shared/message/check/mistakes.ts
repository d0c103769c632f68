import type { Problem } from "../../core/problems.js";
import type { Writing } from "../fields/compiler.js";
import { foreignTagsInText } from "../foreign/text.js";
import type { Places } from "../syntax/places.js";
import { masked } from "../syntax/tokens.js";
import { asWarning, type Finding } from "./finding.js";

/** A mistake that shows in the spelling of one tag or output. */
interface Mistake {
  code: string;
  severity: Finding["severity"];
  pattern: RegExp;
  /** `$&` stands for the text that matches. */
  message: string;
  hint: string;
  /** It is looked for inside quoted text too. */
  inQuotes?: boolean;
  /** It is a mistake only in text that people read as it is. */
  onlyInPlainText?: boolean;
  /** The dialects in which it is no mistake. */
  allowedIn?: string[];
}

const MISTAKES: Mistake[] = [
  {
    code: "curly_quotes",
    severity: "error",
    pattern: /[“”‘’„]/,
    message: "Liquid cannot read curly quotes",
    hint: "Retype them as straight quotes: \" or '.",
  },
  {
    code: "html_entity",
    severity: "error",
    pattern: /&(?:gt|lt|quot|apos|amp|nbsp|#\d+|#x[\da-f]+);/i,
    message: "An editor has put an HTML entity inside Liquid",
    hint: 'Write the character itself, such as >, < or ".',
  },
  {
    code: "else_if",
    severity: "error",
    pattern: /(?<=^\{%-?\s*)(?:else\s*if|elif)\b/,
    message: "Liquid spells this elsif",
    hint: "Write {% elsif ... %}.",
  },
  {
    code: "nested_braces",
    severity: "error",
    // The URL of a cio_link is a template of its own.
    pattern: /(?<=..)\{\{(?<!^\{%-?\s*cio_link\b.*)/s,
    message: "Braces do not nest inside Liquid",
    hint: "Inside a tag or an output, write the key alone: {% if customer.plan == trigger.plan %}.",
  },
  {
    code: "parentheses",
    severity: "error",
    pattern: /(?<=^\{%-?\s*(?:if|elsif|unless)\b(?:[^]*\b(?:and|or))?\s*)\((?![^()]*\.\.)/,
    message: "Conditions cannot be grouped with parentheses",
    hint: "Put one if inside another. Liquid reads and and or from right to left.",
    allowedIn: ["vector", "extension-kit", "guss", "liquidjs", "customerio"],
  },
  {
    code: "nested_braces",
    severity: "warning",
    pattern: /(?<=\bdefault:\s*["'][^"']*)\{\{/,
    message: "Braces inside quotes are printed as they are",
    hint: "Build the text first, with capture or append.",
    inQuotes: true,
  },
  {
    code: "fallback_may_be_missing",
    severity: "warning",
    pattern: /(?<=\|\s*default:\s*)(?:customer|trigger|event|journey|objects)\.[\w.[\]-]+(?![^]*\|\s*default\b)/,
    message: "The fallback $& can be missing too",
    hint: 'End with one that cannot: | default: "there".',
  },
  {
    code: "markup_in_plain_text",
    severity: "warning",
    pattern: /(?<=^\{\{[^]*\|\s*)(?:newline_to_br|escape(?:_once)?)(?=\s*-?\}\})/,
    message: "$& writes HTML, and the field is plain text",
    hint: "Remove it.",
    onlyInPlainText: true,
  },
  {
    code: "unencoded_link",
    severity: "warning",
    pattern:
      /(?<=[?&][\w-]+=["']\s*\|\s*append:\s*)(?:customer|trigger|event|journey)\.[\w.]+(?![\w.])(?<!id|token|code|number)(?![^]*url_encode)/i,
    message: "$& is appended to a link without being encoded, so a space, + or & breaks it",
    hint: "Pass it through url_encode first, or print it in the link itself.",
    inQuotes: true,
  },
];

const PLAIN_TEXT = /^(email (subject|preheader|text)|sms body|push (title|subtitle|body))$/;

/** Tags whose insides are not Liquid. */
const UNREAD_TAGS = new Set(["#", "comment", "doc", "raw", "liquid", "cio_link"]);

/** A key in text, with too few braces before it to be Liquid. */
const LONE_BRACE = /(?<![{$])\{\s*(?:customer|trigger|event|journey)\.\w+[^{}\n]{0,80}\}(?!\})/g;

export function mistakesIn(writing: Writing, dialect: string, places: Places): Finding[] {
  const inText = [...loneBraces(writing, places), ...foreignTagsInText(writing, places)];
  return [...mistakesInLiquid(writing, dialect, places), ...inText.map(asWarning)];
}

function loneBraces({ document, tokens, channel, field }: Writing, places: Places): Problem[] {
  return [...masked(document.text, tokens).matchAll(LONE_BRACE)].map(({ 0: { length }, index }) => {
    const written = document.text.slice(index, index + length);
    const says = { code: "lone_brace", message: `${written} is printed as it is`, hint: `Write {${written}}.` };
    return { ...says, channel, field, ...places.of(document.originOf(index)), length };
  });
}

function mistakesInLiquid({ document, tokens, channel, field }: Writing, dialect: string, places: Places): Finding[] {
  const isPlain = PLAIN_TEXT.test(`${channel} ${field}`);
  const mistakes = MISTAKES.filter(
    ({ onlyInPlainText, allowedIn }) => (isPlain || !onlyInPlainText) && !allowedIn?.includes(dialect),
  );
  return tokens.flatMap(({ name, start, end }) => {
    if (UNREAD_TAGS.has(name)) return [];
    // A token may be a whole block, of which only the first tag is looked at.
    const whole = document.text.slice(start, end);
    const written = name === "" ? whole : whole.slice(0, whole.indexOf("%}") + 2);
    const bare = written.replace(/"[^"]*"|'[^']*'/g, (text) => "_".repeat(text.length));

    for (const { pattern, inQuotes, code, severity, message, hint } of mistakes) {
      const match = pattern.exec(inQuotes ? written : bare);
      if (!match) continue;
      const place = places.of(document.originOf(start + match.index));
      return [
        {
          code,
          severity,
          message: message.split("$&").join(match[0]),
          hint,
          channel,
          field,
          ...place,
          length: match[0].length,
        },
      ];
    }
    return [];
  });
}
