import { defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { toText } from "../../values/text.js";
import { itemsOf } from "../arguments.js";

const FUNCTION_NAME = /^[a-z_][\w.]{0,63}$/i;

export const arrayFunctions = {
  "array.add_range": defineFilter({
    summary: "A list with the items of another added at the end.",
    example: { template: '{{ [7] | array.add_range [8, 9] | join "," }}', result: "7,8,9" },
    input: "any",
    parameters: [{ name: "items", type: "any" }],
    run: (list, [added], context) => [...itemsOf(list, context), ...itemsOf(added, context)],
  }),

  "array.each": defineFilter({
    summary: "Passes each item through a function.",
    example: { template: '{{ [" a", "b "] | array.each @string.strip | join "," }}', result: "a,b" },
    input: "any",
    parameters: [{ name: "function", type: "text" }],
    run(list, [name], context) {
      if (!FUNCTION_NAME.test(name)) {
        throw new BadValue("is not the name of a function", { parameter: "function", hint: "Write @string.strip." });
      }
      return itemsOf(list, context).map((item) => context.require(`item | ${name}`, { item }));
    },
  }),

  array_strip: defineFilter({
    summary: "Removes white space from both ends of each item.",
    example: { template: '{{ [" a", "b "] | array_strip | join "," }}', result: "a,b" },
    input: "list",
    run: (items, _, context) => items.map((item) => toText(item, context).trim()),
  }),
};
