import { isPrinted } from "../compile/arguments.js";
import type { Library, Unit } from "../compile/library.js";
import type { FilterDefinition } from "../definitions.js";
import type { Mistake, Reference } from "../options.js";
import { keyText, rootText } from "../render/missing.js";
import type { Body, Call, Expr, Path } from "../syntax/ast.js";
import type { Site } from "../syntax/source.js";
import { Assignments, type Conditions } from "./assignments.js";
import {
  dateFormatMistake,
  type Suspicion,
  suspicionsAfter,
  suspicionsOfDivision,
  suspicionsOfQuoted,
  unassignedMistake,
} from "./mistakes.js";

/** What is known about a value before the render. */
export interface Flow {
  /** The reads that it depends on. They become required if it is printed. */
  reads: readonly Reference[];
  /** The data paths that it may be, so that its keys can be named. */
  paths: readonly string[];
  /** It has a fallback, so its keys need not be there when it is not. */
  excused?: boolean;
  /** Those of its reads that only leave a nil item in a list when they are missing. */
  nilItems?: readonly Reference[];
  /** The reads that picked it from a list, as the arguments of `find` do. Its keys depend on them too. */
  pickedBy?: readonly Reference[];
  suspicions?: readonly Suspicion[];
}

export const CONSTANT: Flow = { reads: [], paths: [] };
export const MAX_GUARDS = 100;
const MAX_READS = 100;
const MAX_SUSPICIONS = 8;
const MAX_PATHS = 8;
const MAX_PATH_LENGTH = 500;
/** Partials that each name the next one twice would otherwise take exponential time. */
const MAX_PARTIAL_WEIGHT = 200_000;
const ITEM_KEYS = new Set(["first", "last"]);

export function either(flows: readonly Flow[]): Flow {
  return {
    reads: [...new Set(flows.flatMap((flow) => flow.reads))].slice(-MAX_READS),
    paths: [...new Set(flows.flatMap((flow) => flow.paths))].slice(0, MAX_PATHS),
    excused: flows.some((flow) => flow.excused),
    suspicions: [...new Set(flows.flatMap((flow) => flow.suspicions ?? []))].slice(0, MAX_SUSPICIONS),
  };
}

export function itemsOf({ paths, suspicions }: Flow): Flow {
  return { reads: [], paths: paths.map((path) => `${path}[]`), suspicions };
}

/** A test of `a.b` answers for `a`, and for keys below `a.b`, but not for each item of a list. */
function answersFor(guard: string, path: string): boolean {
  if (guard.startsWith(path)) return /^(?:$|[.[])/.test(guard.slice(path.length));
  const below = path.startsWith(guard) ? path.slice(guard.length) : "";
  return /^[.[]/.test(below) && !below.includes("[]");
}

/** Walks a template in order, and follows the data through variables, loops and partials. */
export class Analyzer {
  readonly references: Reference[] = [];
  readonly filters = new Set<string>();
  readonly tags = new Set<string>();
  readonly partials = new Set<string>();
  readonly assigned = new Set<string>();
  dynamic = false;
  private readonly found = new Set<Mistake>();
  /** Reads of variables that may have no value yet. Like reads of data, they matter only if they become required. */
  private readonly earlyReads = new Map<Reference, "branch" | "start">();
  private assignments = new Assignments();
  private loops = 0;
  private variables = new Map<string, Flow>();
  private guards: readonly string[] = [];
  /** How many branches and loops are open. An `assign` inside one may not happen. */
  private branches = 0;
  /** Whether the innermost open branch has ended the render. */
  private hasEnded = false;
  private readonly open = new Set<Unit>();
  private partialWeight = 0;
  /** The reads that the open `capture` prints. */
  private held: Reference[] | undefined = undefined;

  constructor(private readonly library: Library) {}

  unit(unit: Unit): void {
    for (const name of unit.tagNames) this.tags.add(name);
    this.open.add(unit);
    this.body(unit.body);
    this.open.delete(unit);
  }

  mistakes(): Mistake[] {
    const unassigned = [...this.earlyReads].flatMap(([{ path, required, ...position }, why]) =>
      required ? [unassignedMistake(path, why, position)] : [],
    );
    return [...this.found, ...unassigned];
  }

  body(body: Body): void {
    for (const node of body) if (typeof node !== "string") node.analyze?.(this);
  }

  /** A body that runs only when the data has the given paths. Tells whether it always ends the render. */
  branch(body: Body, guards: readonly string[], conditions: Conditions): boolean {
    const { guards: outer, hasEnded } = this;
    this.hasEnded = false;
    this.guards = [...outer, ...guards].slice(-MAX_GUARDS);
    this.branches++;
    this.assignments.under(conditions, () => this.body(body));
    this.branches--;
    this.guards = outer;
    const ends = this.hasEnded;
    this.hasEnded = hasEnded;
    return ends;
  }

  /** The render goes no further from here. */
  end(): void {
    this.hasEnded = true;
    this.assignments.end();
  }

  /** What follows in the open branch runs only when the data has these paths. */
  assume(guards: readonly string[]): void {
    this.guards = [...this.guards, ...guards].slice(-MAX_GUARDS);
  }

  /** One of the branches with these conditions always runs. */
  join(branches: readonly Conditions[]): void {
    this.assignments.join(branches);
  }

  /** A body that runs for each item of a list, which is taken to have some if it was tested or is fixed. */
  loop(body: Body, list: Flow, written: string): void {
    const mayBeEmpty = list.reads.some(({ path }) => !this.isGuarded(path));
    this.loops++;
    this.branch(body, [], mayBeEmpty ? [`for ${written}`] : []);
    this.loops--;
  }

  partial(name: string, bindings: ReadonlyMap<string, Flow>, isolated: boolean): void {
    this.partials.add(name);
    const unit = this.library.partial(name);
    if (!unit || this.open.has(unit) || this.open.size > this.library.engine.limits.partialDepth) return;
    if ((this.partialWeight += unit.weight) > MAX_PARTIAL_WEIGHT) return void (this.dynamic = true);
    const { variables, assignments } = this;
    if (isolated) {
      this.variables = new Map();
      this.assignments = new Assignments();
    }
    this.with(bindings, () => this.unit(unit));
    this.variables = variables;
    this.assignments = assignments;
  }

  with(bindings: ReadonlyMap<string, Flow>, walk: () => void): void {
    const hidden = [...bindings.keys()].map((name) => [name, this.variables.get(name)] as const);
    for (const [name, flow] of bindings) this.variables.set(name, flow);
    this.assignments.binding([...bindings.keys()], walk);
    for (const [name, flow] of hidden) {
      if (flow) this.variables.set(name, flow);
      else this.variables.delete(name);
    }
  }

  assign(name: string, flow: Flow): void {
    const isFirst = !this.variables.has(name);
    // Outside of a loop this may be data under the same name, as in `assign city = city | upcase`.
    const ownRead = isFirst ? flow.reads.find(({ path }) => path === name) : undefined;
    if (ownRead && this.loops > 0) this.earlyReads.set(ownRead, "start");
    this.assigned.add(name);
    this.assignments.note(name, isFirst && !ownRead);
    const earlier = this.branches > 0 ? this.variables.get(name) : undefined;
    // A read that was guarded here stays guarded, wherever the variable is printed.
    const isOpen = ({ path }: Reference): boolean => !this.isGuarded(path);
    const kept = { ...flow, reads: flow.reads.filter(isOpen), pickedBy: flow.pickedBy?.filter(isOpen) };
    this.variables.set(name, earlier ? either([earlier, kept]) : kept);
  }

  /** The render fails if this value is missing. */
  need(flow: Flow): Flow {
    for (const read of flow.reads) read.required ||= !this.isGuarded(read.path);
    return flow;
  }

  print(expr: Expr): void {
    const flow = this.read(expr);
    for (const { mistake } of flow.suspicions ?? []) this.found.add(mistake);
    const { held } = this;
    if (!held || held.length + flow.reads.length > MAX_READS) this.need(flow);
    else held.push(...flow.reads.filter(({ path }) => !this.isGuarded(path)));
  }

  /** What a body prints is needed only if the captured text is. */
  capture(body: Body): Flow {
    const outer = this.held;
    const reads: Reference[] = (this.held = []);
    this.body(body);
    this.held = outer;
    return { reads, paths: [] };
  }

  read(expr: Expr): Flow {
    switch (expr.kind) {
      case "literal":
        return this.library.engine.dialect.quotedMarkup
          ? CONSTANT
          : { ...CONSTANT, suspicions: suspicionsOfQuoted(expr, this.library.escape) };
      case "path":
        return this.withVariable(expr, this.path(expr));
      case "call":
        return this.call(expr);
      case "range":
        return this.madeFrom([expr.first, expr.last]);
      case "list":
      case "object":
        return this.madeFrom(expr.items);
      default:
        this.test(expr);
        return CONSTANT;
    }
  }

  /** Reads a condition, and gives the paths that must be there when it holds and when it does not. */
  test(expr: Expr): { held: string[]; failed: string[] } {
    if (expr.kind === "not") {
      const { held, failed } = this.test(expr.operand);
      return { held: failed, failed: held };
    }
    if (expr.kind === "logic") {
      const tests = expr.terms.map((term) => this.test(term));
      const all = (operator: string): boolean => expr.operators.every((used) => used === operator);
      return {
        held: all("and") ? tests.flatMap(({ held }) => held) : [],
        failed: all("or") ? tests.flatMap(({ failed }) => failed) : [],
      };
    }
    const sides = expr.kind === "comparison" ? [expr.left, expr.right] : [expr];
    const paths = sides.flatMap((side) => this.read(side).reads.map(({ path }) => path));
    if (expr.kind !== "comparison" || (expr.operator !== "==" && expr.operator !== "!="))
      return { held: paths, failed: [] };
    const testsAbsence = sides.some(
      (side) => side.kind === "literal" && (side.test ?? (side.value === null || side.value === 0)),
    );
    return testsAbsence === (expr.operator === "!=") ? { held: paths, failed: [] } : { held: [], failed: paths };
  }

  private reference(path: string, site: Site): Reference {
    const reference = { path, required: false, ...site.position };
    this.references.push(reference);
    return reference;
  }

  private isGuarded(path: string): boolean {
    return this.guards.some((guard) => answersFor(guard, path));
  }

  private madeFrom(parts: readonly Expr[]): Flow {
    return { reads: either(parts.map((part) => this.read(part))).reads, paths: [] };
  }

  /** Adds what is known of the variable that a path starts with. */
  private withVariable({ root, keys, site }: Path, flow: Flow): Flow {
    if (typeof root !== "string" || !this.variables.has(root)) return flow;
    const suspicions = keys.includes("size") ? [] : this.variables.get(root)?.suspicions;
    if (this.assignments.isAssigned(root)) return { ...flow, suspicions };
    const read = { path: root, required: false, ...site.position };
    this.earlyReads.set(read, "branch");
    return { ...flow, reads: [...flow.reads, read], suspicions };
  }

  private path({ root, keys, site }: Path): Flow {
    const computed = keys.filter((key): key is Expr => typeof key !== "string" && key.kind !== "literal");
    const name = typeof root === "object" && "named" in root && root.named.kind === "literal" ? root.named.value : root;
    let start = typeof name === "string" ? this.variables.get(name) : CONSTANT;
    if (typeof root === "object" && "group" in root) start = this.read(root.group);
    else if (typeof root === "object" && root.named.kind !== "literal") computed.push(root.named);
    if (start && keys.length === 0 && computed.length === 0 && start.reads.length > 0) return start;
    this.dynamic ||= computed.length > 0;

    let tail = "";
    let isWhole = true;
    for (const key of keys) {
      if (key === "size" || (typeof key !== "string" && key.kind !== "literal")) isWhole = false;
      if (!isWhole) break;
      if (typeof key === "string") tail += ITEM_KEYS.has(key) ? "[]" : keyText(key);
      else if (key.kind === "literal") tail += keyText(key.value);
    }
    const paths = (start?.paths ?? [rootText(name)])
      .map((path) => path + tail)
      .filter((path) => path.length < MAX_PATH_LENGTH);
    const own = paths.map((path) => this.reference(path, site));
    const inherited = start && paths.length === 0 ? start.reads : (start?.pickedBy ?? []);
    const reads = [...(start?.excused ? [] : own), ...inherited, ...this.madeFrom(computed).reads];
    return { reads, paths: isWhole ? paths : [], excused: start?.excused };
  }

  private call(call: Call): Flow {
    const { name, input, args } = call;
    this.filters.add(name.text);
    const definition = this.library.engine.filter(name.text, true);
    this.dynamic ||= definition?.dynamic === true;
    const from = this.read(input);
    const operands = args.map(({ value }) => this.read(value));
    const flow = this.result(call, definition, from, either(operands));

    const parameters = definition?.parameters ?? [];
    const printed = operands.filter((_, at) => {
      const parameter = parameters.find(({ name }) => name === args[at]?.name) ?? parameters[at];
      return parameter !== undefined && isPrinted(parameter);
    });
    // A dialect whose date takes other letters than strftime's does not mark its format as printed.
    const dateMistake = name.text === "date" && parameters[0]?.printed && dateFormatMistake(call);
    if (dateMistake) this.found.add(dateMistake);
    const suspicions = [
      ...suspicionsOfDivision(call, this.library.engine.dialect.numbers === "javascript"),
      ...suspicionsAfter(name.text, definition, from.suspicions ?? [], either(printed).suspicions ?? []),
    ];
    return { ...flow, suspicions: suspicions.slice(0, MAX_SUSPICIONS) };
  }

  private result({ name, args, site }: Call, definition: FilterDefinition | undefined, from: Flow, given: Flow): Flow {
    if (definition?.fallback) {
      // The fallback's own data is needed only when the input is missing, so one or the other must be there.
      return { reads: given.reads, paths: either([from, given]).paths, excused: true };
    }
    const dropped = name.text === "compact" ? (from.nilItems ?? []) : [];
    const reads = either([from, given]).reads.filter((read) => !dropped.includes(read));
    const key = definition?.parameters?.[0]?.name === "key" && definition.input === "list" ? args[0]?.value : undefined;
    if (key?.kind === "literal" && typeof key.value === "string") {
      const isPath = definition?.needsKey === "path" && /[.[]/.test(key.value);
      const step = isPath ? key.value.replace(/^(?!\[)/, ".") : keyText(key.value);
      const keyed = itemsOf(from).paths.map((path) => this.reference(path + step, site));
      if (definition?.needsKey) return { reads: [...reads, ...keyed], paths: [], nilItems: keyed };
    }
    if (definition?.selects === "item") return { reads, paths: itemsOf(from).paths, pickedBy: given.reads };
    return definition?.selects === "list"
      ? { reads, paths: from.paths, nilItems: from.nilItems }
      : { reads, paths: [] };
  }
}
