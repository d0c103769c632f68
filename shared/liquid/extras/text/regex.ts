import type { RE2JS } from "re2js";
import { type Context, defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { characters } from "../../values/characters.js";
import { memo } from "../locale.js";
import { regexPackage } from "../packages.js";

const MAX_PATTERN_LENGTH = 200;
const STEPS_PER_MATCH = 20;
const STEPS_TO_COMPILE_INSTRUCTION = 30;
const UNBOUNDED_REPEAT = /[*+]|,\}/;

const compiled = memo<RE2JS>();

/** RE2 does not backtrack, so the time that a search takes is known beforehand. */
function compile(pattern: string, context: Context): RE2JS {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new BadValue(`is longer than ${MAX_PATTERN_LENGTH} characters`, { parameter: "pattern" });
  }
  return compiled(pattern, context, () => {
    const { RE2JS, RE2JSException } = regexPackage();
    try {
      const expression = RE2JS.compile(pattern);
      context.spend(expression.programSize() * STEPS_TO_COMPILE_INSTRUCTION);
      return expression;
    } catch (error) {
      if (!(error instanceof RE2JSException)) throw error;
      throw new BadValue("is not a regular expression that can be run", {
        parameter: "pattern",
        hint: `${error.message}. Back-references and look-arounds are not supported.`,
      });
    }
  });
}

export const regexSplit = defineFilter({
  summary: "Splits text where a regular expression matches. The empty pattern splits it into characters.",
  example: { template: '{{ "a1b22c" | regex.split "[0-9]+" | join "-" }}', result: "a-b-c" },
  input: "text",
  parameters: [{ name: "pattern", type: "text" }],
  run(text, [pattern], context) {
    if (pattern === "") return characters(text, context);
    const expression = compile(pattern, context);
    const size = expression.programSize();
    context.spend(text.length * size);

    // With an unbounded repeat, each search may read to the end of the text before it settles on a short match.
    const lookahead = UNBOUNDED_REPEAT.test(pattern) ? Infinity : size;
    const matcher = expression.matcher(text);
    const pieces: string[] = [];
    let start = 0;
    while (matcher.find()) {
      context.spend(STEPS_PER_MATCH + Math.ceil((Math.min(lookahead, text.length - start) * size) / 4));
      const isEmptyAtEdge = matcher.end() === start || matcher.start() === text.length;
      if (isEmptyAtEdge) continue;
      pieces.push(text.slice(start, matcher.start()));
      start = matcher.end();
    }
    return [...pieces, text.slice(start)];
  },
});
