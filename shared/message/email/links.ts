import { decodeHTMLAttribute } from "entities";
import { quoted } from "../fields/readers.js";
import type { Range } from "../syntax/mapped-text.js";
import { LIQUID_MASK, masked, withoutComments } from "../syntax/tokens.js";
import { ATTRIBUTE, COMMENT_OR_TAG, groupRange } from "./html/markup.js";
import type { Step, Trace } from "./html/outline.js";

// An email has no address of its own, so a link that is blank or has no scheme leads nowhere.

export interface DeadLink {
  at: Range;
  message: string;
  hint: string;
}

const WHOLE_LINK = /^\s*(?:#|[a-z][a-z\d+.-]*:)/i;
const SCHEME_ALONE = /^\s*(?:https?:\/*(?:[?#]|\s*$)|https?:\/\/\/|(?:mailto|tel|sms):\s*$)/i;
/** A host with no scheme before it, as people type their site into a form. */
const BARE_HOST = /^\s*(?:www\.|[a-z\d-]+(?:\.[a-z\d-]+)*\.(?:com|org|net|io|[a-z]{2,}(?=\/))(?:[/?#]|\s*$))/i;

const ALLOWS_BLANK = /\bdefault:\s*(?:""|'')/;
const ALLOWS_BLANK_LINK = new RegExp(String.raw`\b(?:href|src)=(?:""|''|["']\{\{[^}]*${ALLOWS_BLANK.source})`);
const HAS_BASE = /<base\s|\sbase-url\s*=/i;

/** What the visual editor writes as a button's link until it is given one. */
export const NO_LINK = "add-a-link";
export const UNLINKED = { message: "A button has no link yet", hint: "Give it a link, or remove it." };

const BLANK = {
  message: "A link or an image has no address",
  hint: 'Put an if around the element, or give the address a fallback. To allow a blank, add | default: "".',
};

/** Makes a function that finds the links and images that a render's data leaves leading nowhere. */
export function deadLinkFinder(text: string): (trace: Trace) => DeadLink[] {
  const [hasBase, allowsPrintedBlank] = [HAS_BASE.test(text), ALLOWS_BLANK_LINK.test(text)];

  function faultIn({ rule, at }: Step, link: string): Omit<DeadLink, "at"> | undefined {
    if (SCHEME_ALONE.test(link)) return { ...BLANK, message: `${quoted(link)} has no address after its scheme` };
    if (WHOLE_LINK.test(link) || (rule?.isShared && /^[a-z]+%3A/i.test(link))) return undefined;
    const written = text.slice(at.start, at.end);
    if (link.trim() === "") return rule?.isOptional || ALLOWS_BLANK.test(written) ? undefined : BLANK;
    // A path that the author began is the author's to fix, and `check` warns of it.
    const isMeant = hasBase || !/^\s*\{/.test(written) || /\braw\s*-?[%}]\}/.test(written);
    if (isMeant && !BARE_HOST.test(link)) return undefined;
    const message = `${quoted(link)} has no https://, so it would lead nowhere`;
    return { message, hint: "Add it to the value, or before the Liquid." };
  }

  return ({ steps, values }) => {
    const dead: DeadLink[] = [];
    for (let at = 0; at < steps.length; at++) {
      const step = steps[at];
      const value = values[at] ?? "";
      if (step?.rule?.isLink) {
        const fault = faultIn(step, value);
        if (fault) dead.push({ ...fault, at: step.at });
      } else if (step && !step.rule && !allowsPrintedBlank && value.includes("<") && deadLinks(value).includes("")) {
        dead.push({ ...BLANK, at: step.at });
      }
    }
    // A loop reaches the same link again.
    return dead.length < 2 ? dead : [...new Map(dead.map((link) => [link.at, link])).values()];
  };
}

/** What a warning says of a link that leads nowhere. */
export function deadLinkWarning(link: string): { code: string; message: string; hint: string } {
  if (link === NO_LINK) return { code: "dead_link", ...UNLINKED };
  const message = link === "" ? BLANK.message : `${quoted(link)} leads nowhere from an inbox`;
  return { code: "dead_link", message, hint: "Give it a whole address, which starts with https://." };
}

/** The links and images that lead nowhere as their author began them, whatever the data is. */
export function writtenDeadLinks(text: string, liquid: readonly Range[]): (Range & { link: string })[] {
  if (HAS_BASE.test(text)) return [];
  return [...withoutComments(masked(text, liquid)).matchAll(COMMENT_OR_TAG)].flatMap((tag) => {
    const [written, , name = ""] = tag;
    if (!/^(a|img|mj-(?!font|include).*)$/i.test(name)) return [];
    return [...written.matchAll(ATTRIBUTE)].flatMap((attribute) => {
      const group = [2, 3, 4].find((at) => attribute[at] !== undefined) ?? 0;
      const [lead = "", ...afterLiquid] = decodeHTMLAttribute(attribute[group] ?? "")
        .trim()
        .split(LIQUID_MASK);
      const mayBeWhole = afterLiquid.length > 0 && /^[a-z]*$/i.test(lead);
      const isLeftOut = lead === "" && name.startsWith("mj-") && attribute[1] !== "src";
      const isLink = /^(href|src|background-url)$/i.test(attribute[1] ?? "");
      if (!isLink || mayBeWhole || isLeftOut || WHOLE_LINK.test(lead) || /^https?%3A/i.test(lead)) return [];
      const range = groupRange(attribute, group, tag.index);
      return { ...range, link: decodeHTMLAttribute(text.slice(range.start, range.end)).trim() };
    });
  });
}

/** The links and images of finished HTML that lead nowhere. */
export function deadLinks(html: string): string[] {
  const links = [...html.matchAll(/<(?:a|img)\s[^<>]*?(?<=\s)(?:href|src)=(?:"([^"]*)"|'([^']*)')/gi)];
  const targets = links.map(([, double, single]) => decodeHTMLAttribute(double ?? single ?? "").trim());
  return [...new Set(targets.filter((target) => !WHOLE_LINK.test(target)))];
}
