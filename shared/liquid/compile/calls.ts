import type { Context, FilterDefinition, ValueType } from "../definitions.js";
import { BadValue } from "../problems.js";
import { COERCIONS } from "../render/coerce.js";
import { Invocation, type Operand } from "../render/invocation.js";
import type { Call, Evaluate, Expr } from "../syntax/ast.js";
import { Fault, type Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { type Matched, matchArguments } from "./arguments.js";
import { type Compiler, doNothing } from "./compiler.js";
import { madeFrom } from "./lists.js";

const DEFAULT_COST = 2;
/** Coercing a literal to one of these asks nothing of a render but whether it is strict. */
const FIXED_TYPES = new Set<ValueType>(["any", "choice", "text", "number", "float", "integer", "boolean"]);

function compileOperand({ parameter, given }: Matched, name: Site, compiler: Compiler): Operand {
  const { type } = parameter;
  const values = given.map(({ value }) => compiler.value(value));
  const expr = given[0]?.value;
  const operand = { ...parameter, site: expr?.site ?? name, origin: expr && compiler.origin(expr) };
  const gathered = (make: (items: readonly unknown[]) => unknown): Operand => ({
    ...operand,
    evaluate: (state) =>
      madeFrom(
        values.map((value) => value(state)),
        make,
      ),
  });
  if (type === "rest") return gathered((items) => items);
  if (type === "keywords") return gathered((items) => items.map((item, index) => [given[index]?.name, item]));
  return { ...operand, evaluate: values[0] ?? (() => parameter.default) };
}

/** The arguments, coerced once and for all, if they are all literals that fit. */
function fixedArguments(matches: readonly Matched[], strict: boolean): unknown[] | undefined {
  const args: unknown[] = [];
  for (const { parameter, given } of matches) {
    const expr = given[0]?.value;
    if (!FIXED_TYPES.has(parameter.type) || (expr && expr.kind !== "literal")) return undefined;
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
  const subject: Expr = call.input;
  const invocation = new Invocation(definition, {
    site: call.site,
    input: { name: "", type: definition.input, site: subject.site, origin: compiler.origin(subject), evaluate: input },
    operands: matches.map((match) => compileOperand(match, call.name, compiler)),
    fixed: fixedArguments(matches, compiler.strict),
    escape,
    plainNumbers: engine.dialect.numbers === "javascript",
  });
  compiler.weight += DEFAULT_COST - 1;
  return invocation.evaluator();
}

export function compileFilter(call: Call, compiler: Compiler): Evaluate {
  const input = compiler.value(call.input);
  const definition = compiler.engine.filter(call.name.text, compiler.escapes);
  if (definition) return compileCall(call, definition, input, compiler);
  compiler.report(() => compiler.engine.unknown("filters", call.name.text, call.name));
  return doNothing;
}
