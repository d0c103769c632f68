import { hasOwnProperty, interned, lacksKey, readIndex, readKey, settle } from "../render/keys.js";
import { type Gap, joinGaps, keyText, Missing, standardOf } from "../render/missing.js";
import type { State } from "../render/state.js";
import type { Evaluate, Path } from "../syntax/ast.js";
import { isNil } from "../values/kinds.js";

import { Markup } from "../values/markup.js";
import type { Compiler } from "./compiler.js";
import { madeFrom } from "./lists.js";
import { compileRootOrigin } from "./origins.js";
import { readVariable, Variable } from "./variables.js";

const STEPS_PER_GAP = 4;
const MAX_KEYS_ADDED = 20;

function compileRoot(root: Exclude<Path["root"], string>, compiler: Compiler): Evaluate {
  if ("group" in root) return compiler.value(root.group);
  const name = compiler.value(root.named);
  return (state) =>
    madeFrom([name(state)], ([found]) =>
      typeof found === "string" || found instanceof Markup ? readVariable(state, found.toString()) : undefined,
    );
}

/** `readKey`, with the commonest case first: a plain key of an object. */
function member(value: unknown, key: string, state: State): unknown {
  if (typeof value === "object" && value !== null && hasOwnProperty.call(value, key) && !Array.isArray(value)) {
    const found = (value as Record<string, unknown>)[key];
    if (typeof found === "string" || typeof found === "number") return found;
    if (found !== undefined) return settle(found, state);
  }
  return value instanceof Missing ? undefined : readKey(value, key, state);
}

/** The data path of some keys of a value, if the value can be found in the data. */
function pathFrom(holder: unknown, [key, ...rest]: readonly unknown[], { dataPaths }: State): string | undefined {
  const isItem = Array.isArray(holder) && typeof key === "number";
  const start = isItem ? dataPaths.pathOfItem(holder, key) : dataPaths.pathOf(holder)?.concat(keyText(key));
  return start?.concat(...rest.map(keyText));
}

/** With `marksGaps`, a path that leads to nothing gives a `Missing` that says where. */
export function compilePath(path: Path, compiler: Compiler, marksGaps: boolean): Evaluate {
  const variable = typeof path.root === "string" ? new Variable(path.root, compiler) : undefined;
  const root = typeof path.root === "string" ? undefined : compileRoot(path.root, compiler);
  const keys = path.keys.map((key) => (typeof key === "string" ? interned(key) : compiler.value(key)));
  const { hidesKey } = compiler.engine.dialect;
  const rootOrigin = compileRootOrigin(path, compiler);
  const names = keys.filter((key) => typeof key === "string");
  const isFixed = names.length === keys.length;
  const readsSize = marksGaps && keys.at(-1) === "size";
  compiler.weight += keys.length >> 1;
  let fixedText: string | undefined;

  /** `stop` is the index of the key that `holder` lacks, or -1 when it is the variable that is absent. */
  const gapAt = (state: State, used: readonly unknown[], stop: number, holder: unknown): Gap => {
    state.spend(STEPS_PER_GAP);
    const tail = isFixed ? (fixedText ??= names.map(keyText).join("")) : used.map(keyText).join("");
    const key = stop < 0 ? path.root : used[stop];
    const near = typeof key === "string" ? { holder, key, after: used.slice(stop + 1) } : undefined;
    const site = state.shown(path.site);
    // A filter may have reordered a list, so its item is named by where the data has it.
    const moved =
      stop >= 0 && Array.isArray(variable?.read(state)) ? pathFrom(holder, used.slice(stop), state) : undefined;
    if (moved !== undefined) return { site, path: moved, near };
    const start = rootOrigin(state);
    return { site, path: start === undefined ? undefined : start + tail, near };
  };

  const walk = (state: State, start: unknown): unknown => {
    const given = keys.map((key) => (typeof key === "string" ? key : key(state)));
    const used = given.map((key) => (key instanceof Markup ? key.text : standardOf(key)));
    let gaps = start instanceof Missing ? gapsBelow(start, used) : undefined;
    for (const key of given) if (key instanceof Missing) gaps = joinGaps(gaps, key.gaps);

    let value = standardOf(start);
    let holder: unknown = state.scope.data;
    let stop = -1;
    while (stop + 1 < used.length && !isNil(value)) {
      const key = used[++stop];
      if (typeof key === "string") state.spend(key.length >> 4);
      holder = value;
      if (typeof key === "string" && hidesKey?.(key)) value = undefined;
      else
        value = typeof keys[stop] === "string" ? readKey(holder, key as string, state) : readIndex(holder, key, state);
    }
    if (gaps) return new Missing(gaps, value);
    // A shirt without a size must not print the number of its keys.
    const isAbsent = isNil(value) || (readsSize && lacksKey(holder, "size"));
    return marksGaps && isAbsent ? new Missing([gapAt(state, used, stop, holder)], value) : value;
  };

  if (!variable || !isFixed || hidesKey || readsSize)
    return (state) => walk(state, variable ? variable.read(state) : root?.(state));
  if (keys.length === 0 && !marksGaps) return (state) => variable.read(state);
  return (state) => {
    let value = variable.read(state);
    let holder: unknown = state.scope.data;
    let stop = -1;
    while (stop + 1 < names.length && value !== undefined && value !== null) {
      holder = value;
      value = member(value, names[++stop] as string, state);
    }
    if (value !== undefined && value !== null) return value;
    if (stop === 0 && holder instanceof Missing) return walk(state, holder);
    return marksGaps ? new Missing([gapAt(state, names, stop, holder)]) : value;
  };
}

/** A key of a missing value is missing under the longer path, as it would be if it were written out. */
function gapsBelow({ gaps, standard }: Missing, keys: readonly unknown[]): readonly Gap[] {
  const [gap] = gaps;
  if (!gap?.near || gaps.length > 1 || keys.length === 0 || !isNil(standard) || gap.path === undefined) return gaps;
  const near = { ...gap.near, after: [...gap.near.after, ...keys] };
  return near.after.length > MAX_KEYS_ADDED
    ? gaps
    : [{ site: gap.site, path: gap.path + keys.map(keyText).join(""), near }];
}
