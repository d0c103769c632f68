import type { Problem } from "../../core/problems.js";
import type { Writing } from "../fields/compiler.js";
import type { Places } from "../syntax/places.js";
import { masked } from "../syntax/tokens.js";
import { explain, type ForeignTag, keyFor, liquidFor } from "./names.js";

// Other platforms' tags that are plain text to Liquid. They are warnings, since a provider may yet fill them in.

const write = (name: string): string => `Write ${liquidFor(name)}.`;

function mailchimpAdvice(tag: string): string | undefined {
  const [, word = "", rest = ""] = /^(\w+)(?::(.*))?$/.exec(tag) ?? [];
  const key = keyFor(/^\w*/.exec(rest)?.[0] ?? "");
  switch (word.toUpperCase()) {
    case "END":
      return undefined;
    case "IF":
      return `Write {% if ${key} %}, and {% endif %} for *|END:IF|*.`;
    case "IFNOT":
      return `Write {% unless ${key} %}, and {% endunless %} for *|END:IF|*.`;
    case "ELSEIF":
      return `Write {% elsif ${key} %}.`;
    case "ELSE":
      return "Write {% else %}.";
    case "DATE":
      return 'Write {{ "now" | date: "%B %-d, %Y" }}.';
    case "UPPER":
    case "LOWER":
    case "TITLE":
      return `Write {{ ${key} | ${{ U: "upcase", L: "downcase" }[word.charAt(0).toUpperCase()] ?? "titlecase"} }}.`;
    case "MC_PREVIEW_TEXT":
      return "Remove it, and set email.preheader in template.yaml.";
  }
  const isAboutSender =
    /^(?:HTML:)?(?:LIST|USER|ABOUT_LIST|REWARDS|FORWARD|FACEBOOK|TWITTER|SHARE|RSS|MC:(?!SUBJECT))/i.test(tag);
  return isAboutSender ? "Write the text or the link itself, or keep it in a snippet." : write(tag);
}

const FOREIGN_TAGS: ForeignTag[] = [
  { platform: "Mailchimp", pattern: /\*\|([a-z][^|\n\0]{0,60})\|\*/gi, advice: mailchimpAdvice },
  {
    platform: "Salesforce Marketing Cloud",
    pattern: /%%(?:=[^\0]{1,300}?=|\[[^\0]{1,5000}?\])%%/g,
    advice: () => "Write its logic as Liquid, with assign, if and filters.",
    shown: "AMPscript",
  },
  { platform: "Salesforce Marketing Cloud", pattern: /%%([a-z]\w{1,40})%%/gi, advice: write },
  { platform: "Salesforce", pattern: /\{!(?:\w+\.)?(\w{2,40})\}/g, advice: write },
  {
    platform: "Mailgun",
    pattern: /%(recipient[._]\w{1,40}|(?:\w{1,20}_)?unsubscribe_url)%/g,
    advice: (name) => write(name.replace(/^recipient_/, "")),
  },
  // The look-ahead leaves out percent-encoding, as in %C3%A9.
  { platform: "ActiveCampaign", pattern: /(?<!%)%(?![\dA-F]{2})([A-Z][A-Z_-]{3,40})%(?!%)/g, advice: write },
  {
    platform: "Django or Jinja",
    pattern: /\{#[^{}\0]{0,500}#\}/g,
    advice: () => "Write {% comment %} and {% endcomment %} around it.",
    shown: "{# ... #}",
  },
  {
    platform: "Braze, FreeMarker or Velocity",
    pattern: /\$\{\s*([a-z_][\w. ]{0,60})(?:![^{}\0]{0,40})?\}/gi,
    advice: write,
  },
  { platform: "MailerLite", pattern: /\{\$([a-z_]\w{0,40})(?:\|[^{}\0]{0,60})?\}/gi, advice: write },
  {
    platform: "Constant Contact or a mail merge",
    pattern: /\[\[\s*(\p{L}[\p{L}\d_. ]{0,40}?)(?: or "[^"\0]*")?\s*\]\]/giu,
    advice: write,
  },
  { platform: "Campaign Monitor", pattern: /\[(\w{2,40}),\s*fallback=[^\]\n\0]{0,60}\]/gi, advice: write },
  { platform: "SendGrid, ERB or EJS", pattern: /<%[=-]?\s*@?([a-z][\w.]{0,60})\s*%>/gi, advice: write },
];

/** No reader sees a comment or a script. Outlook does show its conditional comments. */
const UNSEEN = /<!--(?!\[if|>|<!)[^]*?(?:-->|$)|<script\b[^]*?(?:<\/script|$)/gi;

export function foreignTagsInText({ document, tokens, channel, field }: Writing, places: Places): Problem[] {
  const text = masked(document.text, tokens);
  const seen = field === "html" ? text.replace(UNSEEN, (unseen) => " ".repeat(unseen.length)) : text;
  return FOREIGN_TAGS.flatMap((tag) =>
    [...seen.matchAll(tag.pattern)].flatMap((match) => {
      const { shown, hint } = explain(tag, match);
      const message = `${shown} is from ${tag.platform}, and would be printed as it is`;
      const place = { ...places.of(document.originOf(match.index)), length: match[0].length };
      return hint === undefined ? [] : [{ code: "foreign_merge_tag", message, hint, channel, field, ...place }];
    }),
  );
}
