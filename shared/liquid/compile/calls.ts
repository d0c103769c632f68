import type { Context, FilterDefinition, Parameter, ValueType } from "../definitions.js";
import { BadValue } from "../problems.js";
import { COERCIONS } from "../render/coerce.js";
import { Invocation } from "../render/invocation.js";
import { Operand } from "../render/operands.js";
import type { Call, Evaluate, Expr } from "../syntax/ast.js";
import { Fault, type Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { unquoted } from "../values/markup.js";
import { isPrinted, type Matched, matchArguments } from "./arguments.js";
import { type Compiler, doNothing } from "./compiler.js";
import { madeFrom } from "./lists.js";

/** Coercing a literal to one of these asks nothing of a render but whether it is strict. */
const FIXED_TYPES = new Set<ValueType>(["any", "choice", "text", "number", "float", "integer", "boolean"]);

/** Text to search for, or to name something by, is never markup. */
function compileArgument(expr: Expr, parameter: Parameter, compiler: Compiler): Evaluate {
  if (!compiler.quotesMarkup || isPrinted(parameter)) return compiler.value(expr);
  if (expr.kind === "literal") return compiler.peek(expr);
  const evaluate = compiler.value(expr);
  return (state) => unquoted(evaluate(state));
}

function compileArguments({ parameter, given }: Matched, compiler: Compiler): Evaluate | undefined {
  const { type } = parameter;
  const values = given.map(({ value }) => compileArgument(value, parameter, compiler));
  if (type !== "rest" && type !== "keywords") return values[0];
  const gather = (items: readonly unknown[]): unknown =>
    type === "rest" ? items : items.map((item, index) => [given[index]?.name, item]);
  return (state) =>
    madeFrom(
      values.map((value) => value(state)),
      gather,
    );
}

function compileOperand({ parameter, given }: Matched, filter: Site, compiler: Compiler): Operand {
  const { name, type, optional = false } = parameter;
  const expr = given[0]?.value;
  const evaluate = compileArguments({ parameter, given }, compiler) ?? (() => parameter.default);
  return new Operand(name, type, optional, expr?.site ?? filter, expr && compiler.origin(expr), evaluate);
}

/** The arguments, coerced once and for all, if they are all literals that fit. */
function fixedArguments(matches: readonly Matched[], compiler: Compiler): unknown[] | undefined {
  const { strict } = compiler;
  const args: unknown[] = [];
  for (const { parameter, given } of matches) {
    const expr = given[0]?.value;
    if (!FIXED_TYPES.has(parameter.type) || (expr && expr.kind !== "literal")) return undefined;
    if (isPrinted(parameter) && compiler.isMarkup(expr)) return undefined;
    const value = expr ? expr.value : parameter.default;
    try {
      args.push(
        parameter.optional && isNil(value) ? undefined : COERCIONS[parameter.type](value, { strict } as Context),
      );
    } catch (error) {
      if (error instanceof BadValue) return undefined;
      throw error;
    }
  }
  return args;
}

/** Compiles a use of a filter, or of a tag that was defined like one. */
export function compileCall(call: Call, definition: FilterDefinition, input: Evaluate, compiler: Compiler): Evaluate {
  let matches: Matched[];
  try {
    matches = matchArguments(call.name, definition.parameters ?? [], call.args);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    compiler.report(() => error);
    return doNothing;
  }
  const { escape, engine } = compiler.library;

  const invocation = new Invocation(definition, {
    site: call.site,
    input: new Operand(undefined, definition.input, false, call.input.site, compiler.origin(call.input), input),
    operands: matches.map((match) => compileOperand(match, call.name, compiler)),
    fixed: fixedArguments(matches, compiler),
    escape,
    plainNumbers: engine.dialect.numbers === "javascript",
    needsPlace: definition.usesTextLocale === true && typeof engine.options.textLocale === "function",
  });
  compiler.weight++;
  return invocation.evaluator();
}

export function compileFilter(call: Call, compiler: Compiler): Evaluate {
  const definition = compiler.engine.filter(call.name.text, compiler.escapes);
  const input = compiler.value(call.input);
  if (definition) return compileCall(call, definition, input, compiler);
  compiler.report(() => compiler.engine.unknown("filters", call.name.text, call.name));
  return doNothing;
}
