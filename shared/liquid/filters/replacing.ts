import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { hasTags } from "../render/roles.js";
import { characters, findWhole, spendOnSearch, splitWhole } from "../values/characters.js";
import type { Markup, Part } from "../values/markup.js";
import { partsOf, spliceParts } from "./parts.js";

type Which = "all" | "first" | "last";

/** The pieces of a text around the matches. */
function cut(text: string, target: string, which: Which, context: Context): string[] {
  spendOnSearch(text, target, context);
  if (which !== "all") {
    const at = findWhole(text, target, which === "last", context);
    return at < 0 ? [text] : [text.slice(0, at), text.slice(at + target.length)];
  }
  const pieces = target === "" ? ["", ...characters(text, context), ""] : splitWhole(text, target, context);
  context.spend(pieces.length >> 1);
  return pieces;
}

/** Ruby's `sub` and `gsub` read a backslash in the replacement. A strict render takes it as it is written. */
function expand(replacement: string, target: string, which: Which, context: Context): string {
  if (context.strict || which === "last" || !replacement.includes("\\")) return replacement;
  context.reserve(replacement.length * target.length);
  return replacement.replace(/\\([\\&\d])/g, (_, sign: string) =>
    sign === "\\" ? sign : /[&0]/.test(sign) ? target : "",
  );
}

function replacer(about: Documented, which: Which, replaces: "optional" | "required" | "no"): FilterDefinition {
  const target = { name: "text", type: "text" } as const;
  const replacement = {
    name: "replacement",
    type: "text",
    printed: true,
    ...(replaces === "optional" && { default: "" }),
  } as const;
  return defineFilter({
    ...about,
    input: "text",
    parameters: replaces === "no" ? [target] : [target, replacement],
    markup: "keeps",
    run(text, [wanted = "", given = ""], context) {
      const pieces = cut(text, wanted, which, context);
      const filler = expand(given, wanted, which, context);
      context.reserve(text.length + (pieces.length - 1) * (filler.length - wanted.length));
      return pieces.join(filler);
    },
    runOnMarkup(input, [wanted, filler = ""], context) {
      const { parts } = input as Markup;
      const isCaptured = parts.some((part) => part.kind === "source");
      if (!isCaptured && ![input, filler].some(hasTags)) return undefined;
      const text = String(wanted);
      spendOnSearch(String(input), text, context);
      const holders = parts.filter((part) => part.text.includes(text));
      // A match that spans two parts can only be found in the whole.
      if (holders.length === 0) return String(input).includes(text) ? undefined : input;
      const only = which === "first" ? holders[0] : holders.at(-1);
      const pieces = (part: Part): string[] =>
        which === "all" || part === only ? cut(part.text, text, which, context) : [part.text];
      return spliceParts(input, pieces, partsOf(filler, context), context);
    },
  });
}

function about(summary: string, call: string, result: string): Documented {
  return { summary, example: { template: `{{ "a-b-c" | ${call} }}`, result } };
}

export const replacingFilters = {
  replace: replacer(about("Replaces every match.", 'replace: "-", "+"', "a+b+c"), "all", "optional"),
  replace_first: replacer(about("Replaces the first match.", 'replace_first: "-", "+"', "a+b-c"), "first", "optional"),
  replace_last: replacer(about("Replaces the last match.", 'replace_last: "-", "+"', "a-b+c"), "last", "required"),
  remove: replacer(about("Removes every match.", 'remove: "-"', "abc"), "all", "no"),
  remove_first: replacer(about("Removes the first match.", 'remove_first: "-"', "ab-c"), "first", "no"),
  remove_last: replacer(about("Removes the last match.", 'remove_last: "-"', "a-bc"), "last", "no"),
};
