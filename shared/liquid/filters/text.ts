import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { capitalize, lower, type Recase, recased, upper } from "../render/casing.js";
import { escaped, hasTags, visibleText } from "../render/roles.js";
import {
  characterCount,
  characters,
  sliceCharacters,
  spendOnSearch,
  splitWhole,
  stripEnd,
  stripStart,
} from "../values/characters.js";
import { Markup, type Part } from "../values/markup.js";
import { concatenate, partsOf, shortening, spliceParts, stripParts, withText } from "./parts.js";

const SPACES = /[ \t-\r\0]+/;
const TAG_OR_ENTITY = /(<[^<>]*>|&#?\w+;)/;

type OnParts = (parts: readonly Part[]) => readonly Part[];

function edit(about: Documented, run: (text: string) => string, onParts: OnParts): FilterDefinition {
  return defineFilter({
    ...about,
    input: "text",
    markup: "keeps",
    run,
    runOnMarkup: (input, _, context) => new Markup(onParts(partsOf(input, context))),
  });
}

/** Changes the case of what a reader sees, and leaves entities and whole tags alone. */
function recase(about: Documented, change: Recase): FilterDefinition {
  const inPart = ({ kind, text }: Part, context: Context): string =>
    (kind === "text" ? [text] : text.split(TAG_OR_ENTITY))
      .map((piece, index) => (index % 2 === 0 ? recased(piece, change, context, kind === "source") : piece))
      .join("");
  return defineFilter({
    ...about,
    input: "text",
    markup: "keeps",
    usesTextLocale: true,
    run: (text, _, context) => recased(text, change, context),
    runOnMarkup: (input, _, context) =>
      new Markup(partsOf(input, context).map((part) => withText(part, inPart(part, context)))),
  });
}

function attach(about: Documented, atStart: boolean): FilterDefinition {
  return defineFilter({
    ...about,
    input: "text",
    parameters: [{ name: "text", type: "text", printed: true }],
    constantTime: true,
    run: (input, args) => (atStart ? args[0] + input : input + args[0]),
    runOnMarkup: (input, [text], context) => concatenate(atStart ? [text, input] : [input, text], context),
  });
}

function words(text: string, limit?: number): string[] {
  const found = stripStart(text).split(SPACES, limit);
  if (found.at(-1) === "") found.pop();
  return found;
}

/** Ruby's String#split: a space stands for any run of white space, and empty pieces at the end are dropped. */
function split(text: string, separator: string, context: Context): string[] {
  if (separator === "") return characters(text, context);
  spendOnSearch(text, separator, context);
  const pieces = separator === " " ? words(text) : splitWhole(text, separator, context);
  while (pieces.at(-1) === "") pieces.pop();
  return pieces;
}

export const textFilters = {
  append: attach(
    { summary: "Adds text at the end.", example: { template: '{{ "sun" | append: "day" }}', result: "sunday" } },
    false,
  ),
  prepend: attach(
    { summary: "Adds text at the start.", example: { template: '{{ 42 | prepend: "#" }}', result: "#42" } },
    true,
  ),
  upcase: recase(
    { summary: "Makes every letter a capital.", example: { template: '{{ "Oslo" | upcase }}', result: "OSLO" } },
    upper,
  ),
  downcase: recase(
    { summary: "Makes every letter small.", example: { template: '{{ "Oslo" | downcase }}', result: "oslo" } },
    lower,
  ),
  capitalize: defineFilter({
    summary: "Makes the first letter a capital and the rest small.",
    example: { template: '{{ "good DAY" | capitalize }}', result: "Good day" },
    input: "text",
    markup: "keeps",
    usesTextLocale: true,
    run: (text, _, context) => recased(text, capitalize, context),
  }),
  strip: edit(
    {
      summary: "Removes white space from both ends.",
      example: { template: '[{{ " tea " | strip }}]', result: "[tea]" },
    },
    (text) => stripEnd(stripStart(text)),
    (parts) => stripParts(stripParts(parts, false, stripStart), true, stripEnd),
  ),
  lstrip: edit(
    {
      summary: "Removes white space from the start.",
      example: { template: '[{{ " tea " | lstrip }}]', result: "[tea ]" },
    },
    stripStart,
    (parts) => stripParts(parts, false, stripStart),
  ),
  rstrip: edit(
    {
      summary: "Removes white space from the end.",
      example: { template: '[{{ " tea " | rstrip }}]', result: "[ tea]" },
    },
    stripEnd,
    (parts) => stripParts(parts, true, stripEnd),
  ),
  strip_newlines: defineFilter({
    summary: "Removes line breaks.",
    example: { template: "{{ note | strip_newlines }}", data: { note: "one\ntwo" }, result: "onetwo" },
    input: "text",
    run: (text) => text.replace(/\r?\n/g, ""),
    runOnMarkup: (input, _, context) => spliceParts(input, ({ text }) => text.split(/\r?\n/), [], context),
  }),
  split: defineFilter({
    summary: "Cuts text into a list at each separator.",
    example: { template: '{{ "red,green" | split: "," | last }}', result: "green" },
    input: "text",
    parameters: [{ name: "separator", type: "text" }],
    run: (text, [separator], context) => split(text, separator, context),
    runOnMarkup(input, [separator], context) {
      const markup = input as Markup;
      if (markup.parts.every(({ kind }) => kind === "text")) return undefined;
      if (!hasTags(markup)) return split(visibleText(markup), String(separator), context).map(escaped);
      return splitParts(markup, String(separator), context);
    },
  }),
  truncate: defineFilter({
    summary: "Shortens text to a number of characters, counting the ending.",
    example: { template: '{{ "Your parcel is on its way" | truncate: 14 }}', result: "Your parcel..." },
    input: "text",
    parameters: [
      { name: "length", type: "integer", default: 50 },
      { name: "ending", type: "text", default: "...", printed: true },
    ],
    ...shortening((text, [length, ending], context) => {
      if (text.length <= length || (length >= 0 && sliceCharacters(text, 0, length, context) === text)) return text;
      return sliceCharacters(text, 0, Math.max(0, length - characterCount(ending, context)), context) + ending;
    }),
  }),
  truncatewords: defineFilter({
    summary: "Shortens text to a number of words.",
    example: { template: '{{ "Your parcel is on its way" | truncatewords: 2 }}', result: "Your parcel..." },
    input: "text",
    parameters: [
      { name: "words", type: "integer", default: 15 },
      { name: "ending", type: "text", default: "...", printed: true },
    ],
    ...shortening((text, [count, ending], context) => {
      const wanted = Math.min(Math.max(1, count), text.length);
      const found = words(text, wanted + 1);
      context.spend(found.length);
      return found.length <= wanted ? text : found.slice(0, wanted).join(" ") + ending;
    }),
  }),
};

/** Only the separators that lie within one part are found. */
function splitParts(markup: Markup, separator: string, context: Context): Markup[] {
  const pieces: Part[][] = [[]];
  for (const part of markup.parts) {
    spendOnSearch(part.text, separator, context);
    part.text.split(separator === " " ? SPACES : separator).forEach((text, index) => {
      context.spend(4);
      if (index > 0) pieces.push([]);
      if (text !== "") pieces.at(-1)?.push(withText(part, text));
    });
  }
  while (pieces.at(-1)?.length === 0) pieces.pop();
  return pieces.filter((parts) => separator !== " " || parts.length > 0).map((parts) => new Markup(parts));
}
