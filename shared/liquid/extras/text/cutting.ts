import { defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { shortening } from "../../filters/parts.js";
import { characters, sliceCharacters } from "../../values/characters.js";
import { inRange } from "../arguments.js";

/** A `truncate` whose suffix comes on top of the length, where standard Liquid counts it in. */
export function cutThenAppend(length: number, suffix: string, example: Documented["example"]): FilterDefinition {
  return defineFilter({
    summary: `Keeps the first characters, ${length} by default, and adds "${suffix}" after them if it cut any.`,
    example,
    input: "text",
    parameters: [
      { name: "length", type: "integer", default: length },
      { name: "suffix", type: "text", default: suffix },
    ],
    ...shortening((text, [kept, ending], context) => {
      const head = sliceCharacters(text, 0, inRange(kept, 0, Infinity, "length"), context);
      return head.length < text.length ? head + ending : text;
    }),
  });
}

export const trimCharacters = defineFilter({
  summary: "Removes white space, or the given characters, from both ends.",
  example: { template: "{{ '/shop/tea/' | trim: '/' }}", result: "shop/tea" },
  input: "text",
  parameters: [{ name: "chars", type: "text", optional: true }],
  markup: "keeps",
  run(text, [chars], context) {
    if (chars === undefined) return text.trim();
    const unwanted = new Set(characters(chars, context));
    const all = characters(text, context);
    const isWanted = (character: string): boolean => !unwanted.has(character);
    return all.slice(all.findIndex(isWanted), all.findLastIndex(isWanted) + 1).join("");
  },
});
