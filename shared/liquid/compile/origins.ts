import { keyText, rootText, standardOf } from "../render/missing.js";
import type { Origin } from "../render/scope.js";
import type { State } from "../render/state.js";
import type { Expr, Path } from "../syntax/ast.js";
import type { Compiler } from "./compiler.js";
import { readVariable, slotInUse } from "./variables.js";

const MAX_HOPS = 8;
const nowhere: Origin = () => undefined;

function originOfVariable(state: State, name: string): string | undefined {
  const slot = slotInUse(state, name);
  if (slot === undefined) return name;
  const { values, origins } = state.scope;
  const origin = origins[slot];
  const value = values[slot];
  // An assigned object is looked for, since the variables that it was read through may have moved on.
  const isAssigned = slot % 2 === 1;
  const found = isAssigned || !origin ? state.dataPaths.pathOf(value) : undefined;
  if (found !== undefined || !origin || state.hops >= MAX_HOPS) return found ?? name;
  // The origin was written where this variable did not yet have its value.
  values[slot] = undefined;
  state.hops++;
  const path = origin(state);
  state.hops--;
  values[slot] = value;
  return path ?? name;
}

/** A key's value, found without compiling it again, as far as naming a path needs. */
function keyOf(key: string | Expr, state: State): unknown {
  if (typeof key === "string") return key;
  if (key.kind === "literal") return key.value;
  if (key.kind !== "path" || typeof key.root !== "string") return undefined;
  const start = standardOf(readVariable(state, key.root));
  return key.keys.reduce((value, inner) => state.get(value, keyOf(inner, state)), start);
}

export function compileRootOrigin({ root }: Path, compiler: Compiler): Origin {
  if (typeof root === "string") return (state) => originOfVariable(state, root);
  return "group" in root ? compileOrigin(root.group, compiler) : (state) => rootText(keyOf(root.named, state));
}

/** The data path behind an expression. For a pipeline, that is the path of what it starts with. */
export function compileOrigin(expr: Expr, compiler: Compiler): Origin {
  let start = expr;
  while (start.kind === "call") start = start.input;
  if (start.kind !== "path") return nowhere;
  const { keys } = start;
  const root = compileRootOrigin(start, compiler);
  const isFixed = keys.every((key) => typeof key === "string");
  let tail: string | undefined;
  return (state) => {
    const path = root(state);
    if (tail === undefined || !isFixed) tail = keys.map((key) => keyText(keyOf(key, state))).join("");
    return path === undefined ? undefined : path + tail;
  };
}
