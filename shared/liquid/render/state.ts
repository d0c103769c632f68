import type { Library } from "../compile/library.js";
import { Moment } from "../dates/moment.js";
import type { Context } from "../definitions.js";
import { Output } from "../escaping/output.js";
import { STARTS } from "../escaping/place.js";
import { LimitExceeded, type Limits } from "../limits.js";
import type { Data, DateOrder, RenderOptions } from "../options.js";
import type { BadValue } from "../problems.js";
import type { Render } from "../syntax/ast.js";
import { Fault, MAX_FAULTS, type Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { DataPaths } from "./data-paths.js";
import { lacksKey, readIndex, readKey } from "./keys.js";
import { ADD_FALLBACK, type Gap, gapFault, joinGaps, keyText, Missing, standardOf } from "./missing.js";
import { evaluateText, renderText } from "./run-text.js";
import { Scope } from "./scope.js";

const NO_DATA: Data = Object.freeze({});
const STEPS_PER_FAULT = 20;
/** A suggestion takes a look at every key of an object. */
const MAX_SUGGESTIONS = 20;

/** Everything that changes during one render. */
export class State implements Context {
  /** Switched off for a moment to work out what standard Liquid would make of missing data. */
  strict: boolean;
  readonly limits: Limits;
  scope: Scope;
  output: Output;
  interrupt: "break" | "continue" | undefined = undefined;
  /** The filter or tag that is running, or that ran last, in a template that has a file. */
  caller: Site;
  /** What the running filter has asked for and not found. */
  gaps: readonly Gap[] | undefined = undefined;
  /** The missing data that the open `capture` has printed. */
  holding: Gap[] | undefined = undefined;
  faults: Map<string, Fault> | undefined = undefined;
  /** The versions of each block of a layout, the most specific first. */
  blocks: Map<string, Render[]> | undefined = undefined;
  collectsBlocks = false;
  /** The lists in which `map` has left nil for a missing key. */
  sparseLists: Set<unknown> | undefined = undefined;
  /** How many variables have been followed back in naming a path. */
  hops = 0;
  readonly onPrint: RenderOptions["onPrint"];
  private stepsLeft: number;
  private depth = 0;
  private clock: Moment | undefined = undefined;
  private knownPaths: DataPaths | undefined = undefined;
  private readonly defaults: RenderOptions;

  constructor(
    public library: Library,
    private readonly data: Data,
    private readonly options: RenderOptions,
    start: Site,
  ) {
    const { engine } = library;
    this.strict = engine.strict;
    this.limits = engine.limits;
    this.defaults = engine.options;
    this.stepsLeft = engine.limits.steps;
    this.scope = new Scope(library.slots.count, data);
    this.output = new Output(STARTS[library.escape], undefined);
    this.caller = start;
    this.onPrint = options.onPrint ?? this.defaults.onPrint;
  }

  get timezone(): string {
    return this.options.timezone ?? this.defaults.timezone ?? "UTC";
  }

  get locale(): string {
    return this.options.locale ?? this.defaults.locale ?? "en";
  }

  get textLocale(): string {
    const { textLocale = this.locale } = this.library.engine.options;
    return typeof textLocale === "string" ? textLocale : textLocale(this.caller.position);
  }

  get plainPunctuation(): boolean {
    return this.options.plainPunctuation ?? this.defaults.plainPunctuation ?? false;
  }

  get dateOrder(): DateOrder | undefined {
    return this.options.dateOrder ?? this.defaults.dateOrder;
  }

  get dialectOptions(): Data {
    return this.options.dialectOptions ?? this.defaults.dialectOptions ?? NO_DATA;
  }

  get globals(): Data | undefined {
    return this.options.globals ?? this.defaults.globals;
  }

  get onFallback(): RenderOptions["onFallback"] {
    return this.options.onFallback ?? this.defaults.onFallback;
  }

  /** @internal */
  get trace(): RenderOptions["trace"] {
    return this.options.trace;
  }

  get dataPaths(): DataPaths {
    return (this.knownPaths ??= new DataPaths([this.data, this.globals]));
  }

  now(): Moment {
    const clock = this.options.now ?? this.defaults.now;
    return (this.clock ??= new Moment(clock ? clock().getTime() : Date.now(), this.timezone));
  }

  random(): number {
    return (this.options.random ?? this.defaults.random ?? Math.random)();
  }

  get(value: unknown, key: unknown): unknown {
    if (typeof key !== "string") return readIndex(value, key, this);
    return this.library.engine.dialect.hidesKey?.(key) ? undefined : readKey(value, key, this);
  }

  need(value: unknown, key: unknown): unknown {
    const found = lacksKey(value, key) ? undefined : this.get(value, key);
    if (this.strict && isNil(found)) {
      const holder = this.dataPaths.pathOf(value);
      const path = holder === undefined ? undefined : holder + keyText(key);
      const near = typeof key === "string" ? { holder: value, key, after: [] } : undefined;
      this.gaps = joinGaps(this.gaps, [{ site: this.caller, path, near }]);
    }
    return found;
  }

  evaluate(expression: string, variables: Data = NO_DATA): unknown {
    return standardOf(evaluateText(this, expression, variables));
  }

  require(expression: string, variables: Data = NO_DATA): unknown {
    const value = evaluateText(this, expression, variables);
    if (value instanceof Missing) this.gaps = joinGaps(this.gaps, value.gaps);
    return standardOf(value);
  }

  render(source: string, variables: Data = NO_DATA): string | Markup {
    return renderText(this, source, variables);
  }

  spend(steps: number): void {
    if ((this.stepsLeft -= steps) < 0) throw new LimitExceeded("steps", this.limits);
  }

  reserve(size: number): void {
    if (size > this.limits.valueSize) throw new LimitExceeded("valueSize", this.limits);
  }

  checkOutput(): void {
    if (this.output.length > this.limits.outputSize) throw new LimitExceeded("outputSize", this.limits);
  }

  /** Runs a partial, a layout or text from the data. */
  descend<Result>(work: (state: State) => Result): Result {
    if (++this.depth > this.limits.partialDepth) throw new LimitExceeded("partialDepth", this.limits);
    try {
      return work(this);
    } finally {
      this.depth--;
    }
  }

  /** What a body prints, as a value. With `held`, the missing data that it prints is put there and not reported. */
  capture(render: Render, held?: Gap[]): string | Markup {
    const { output: outer, holding } = this;
    const inner = new Output(outer.place, this.library.escape === "none" ? undefined : []);
    this.output = inner;
    this.holding = held;
    try {
      render(this);
    } finally {
      this.output = outer;
      this.holding = holding;
    }
    this.reserve(inner.length);
    return inner.parts ? new Markup(inner.parts) : inner.text;
  }

  noteMapped(list: readonly unknown[], items: readonly unknown[], key: unknown): void {
    this.dataPaths.noteMapped(list, items, key);
    if (list.includes(null)) (this.sparseLists ??= new Set()).add(list);
  }

  /** Carries the nil items of mapped lists over to a list that a filter has made from its operands. */
  noteRearranged(list: readonly unknown[], operands: readonly unknown[]): void {
    const sources = operands.filter((operand): operand is unknown[] => Array.isArray(operand));
    if (!sources.some((source) => this.sparseLists?.has(source))) return;
    for (const source of sources) this.spend(source.length);
    this.sparseLists?.add(list);
    this.dataPaths.noteRearranged(list, sources);
  }

  /** Where to show a problem that arose at a site. */
  shown(site: Site): Site {
    return site.source.anonymous ? this.caller : site;
  }

  report(fault: Fault): void {
    const { code, site, message } = fault;
    this.note(`${code} ${message}`, site, () => fault);
  }

  reportMissing({ gaps }: Missing, remedy = ADD_FALLBACK): void {
    for (const gap of gaps) {
      const { path = "", site } = gap;
      this.note(path, site, () => {
        const isVariable = path === site.text && this.library.slots.isAssigned(path);
        return gapFault(gap, remedy, (this.faults?.size ?? 0) < MAX_SUGGESTIONS, isVariable);
      });
    }
  }

  reportBad({ reason, hint }: Pick<BadValue, "reason" | "hint">, site: Site, path: string | undefined): void {
    this.report(new Fault("bad_value", this.shown(site), `${path ?? site.text} ${reason}`, hint, path));
  }

  /** A loop meets the same problem at the same place many times, and it is reported once. */
  private note(what: string, site: Site, fault: () => Fault): void {
    this.faults ??= new Map();
    this.spend(STEPS_PER_FAULT);
    const key = `${site.source.placing.file}:${site.start} ${what}`;
    if (this.faults.size < MAX_FAULTS && !this.faults.has(key)) this.faults.set(key, fault());
  }
}
