import type { Dialect } from "../definitions.js";
import { hasOwnProperty, interned, readIndex, settle } from "../render/keys.js";
import type { State } from "../render/state.js";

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

/** A name that is written in the template. */
export class Variable {
  private readonly name: string;
  private readonly slot: number;
  private readonly dialect: Dialect;
  private readonly isHidden: boolean;

  constructor(name: string, compiler: Compiler) {
    this.name = interned(name);
    this.slot = compiler.slots.bound(name);
    this.dialect = compiler.engine.dialect;
    this.isHidden = this.dialect.hidesKey?.(name) === true;
  }

  /** A method, and not a closure, so that the runtime can inline it. */
  read(state: State): unknown {
    const { values } = state.scope;
    let value = values[this.slot];
    if (value === undefined) value = values[this.slot + 1];
    return value === undefined ? this.readOutside(state) : value;
  }

  private readOutside(state: State): unknown {
    const { name } = this;
    const { data, counters } = state.scope;
    const isInData = data !== undefined && counters === undefined && !this.isHidden && hasOwnProperty.call(data, name);
    const value = isInData ? settle(data[name], state) : undefined;
    return value === undefined ? fromOutside(state, name, this.dialect) : value;
  }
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
