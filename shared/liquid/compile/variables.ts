import type { Dialect } from "../definitions.js";
import { hasOwnProperty, readIndex, settle } from "../render/keys.js";
import type { State } from "../render/state.js";
import type { Evaluate } from "../syntax/ast.js";
import type { Compiler } from "./compiler.js";

function fromData(state: State, name: string): unknown {
  const { data } = state.scope;
  const found = data !== undefined && Object.hasOwn(data, name) ? data[name] : undefined;
  return found === undefined ? readIndex(state.globals, name, state) : settle(found, state);
}

function fromDialect(state: State, name: string, { roots, bareKeys = [] }: Dialect): unknown {
  const root = roots && Object.hasOwn(roots, name) ? roots[name] : undefined;
  if (root) return settle(root(state), state);
  for (const holder of bareKeys) {
    const found = readIndex(fromData(state, holder), name, state);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** A name that no tag has bound or assigned. */
function fromOutside(state: State, name: string, dialect: Dialect): unknown {
  const counter = state.scope.counters?.get(name);
  if (counter !== undefined) return counter;
  if (dialect.hidesKey?.(name)) return undefined;
  const found = fromData(state, name);
  return found === undefined && (dialect.roots ?? dialect.bareKeys) ? fromDialect(state, name, dialect) : found;
}

export function compileVariable(name: string, compiler: Compiler): Evaluate {
  const slot = compiler.slots.bound(name);
  const { dialect } = compiler.engine;
  const isHidden = dialect.hidesKey?.(name) === true;
  return (state) => {
    const { values } = state.scope;
    let value = values[slot];
    if (value === undefined) value = values[slot + 1];
    if (value !== undefined) return value;
    const { data, counters } = state.scope;
    if (data !== undefined && counters === undefined && !isHidden && hasOwnProperty.call(data, name)) {
      value = settle(data[name], state);
    }
    return value === undefined ? fromOutside(state, name, dialect) : value;
  };
}

/** The slot that holds a variable now, unless it comes from the data. */
export function slotInUse(state: State, name: string): number | undefined {
  const slot = state.library.slots.find(name);
  if (slot === undefined) return undefined;
  const { values } = state.scope;
  if (values[slot] !== undefined) return slot;
  return values[slot + 1] === undefined ? undefined : slot + 1;
}

/** A variable whose name is known only during the render. */
export function readVariable(state: State, name: string): unknown {
  const slot = slotInUse(state, name);
  return slot === undefined ? fromOutside(state, name, state.library.engine.dialect) : state.scope.values[slot];
}
