import { compileCall } from "../compile/calls.js";
import type { FilterDefinition, TagDefinition } from "../definitions.js";
import { BadValue } from "../problems.js";
import type { Argument, Call, Statement } from "../syntax/ast.js";
import { ExpressionParser } from "../syntax/expressions.js";
import type { Parser, Tag } from "../syntax/parser.js";
import { Site, Source } from "../syntax/source.js";

function argumentsOf({ rewrite }: TagDefinition, { args, inside }: Tag, parser: Parser): Argument[] {
  const text = rewrite?.(inside.text) ?? inside.text;
  if (text === inside.text) return args.tagArguments();
  const { source, start, end } = inside;
  const locate = (offset: number): ReturnType<Source["locate"]> => source.locate(Math.min(start + offset, end));
  return new ExpressionParser(parser.language, new Source(text, { locate }, source.anonymous), 0, text).tagArguments();
}

/** A tag from `defineTag` runs as a filter whose input is its body. */
export function parseDefinedTag(definition: TagDefinition, tag: Tag, parser: Parser): Statement {
  const body = definition.block ? parser.block(tag) : [];
  const name = new Site(tag.site.source, tag.inside.start - tag.name.length, tag.inside.start);
  const args = argumentsOf(definition, tag, parser);
  const call: Call = { kind: "call", name, args, site: name, input: { kind: "literal", value: "", site: name } };
  const filter: FilterDefinition = {
    input: "text",
    parameters: definition.parameters,
    markup: definition.markup,
    dynamic: true,
    run(input, values, context) {
      try {
        return definition.run(values, context, input as string);
      } catch (error) {
        // Without a body there is no input to blame.
        if (error instanceof BadValue && !definition.block && args.length > 0)
          error.parameter ??= definition.parameters?.[0]?.name;
        throw error;
      }
    },
  };
  return {
    compile(compiler) {
      const render = compiler.body(body);
      const evaluate = compileCall(
        call,
        filter,
        definition.block ? (state) => state.capture(render) : () => "",
        compiler,
      );
      return compiler.printer(call, evaluate);
    },
    analyze(analyzer) {
      analyzer.body(body);
      for (const { value } of args) analyzer.need(analyzer.read(value));
      analyzer.dynamic ||= definition.dynamic === true;
      if (definition.endsRender) analyzer.end();
    },
  };
}
