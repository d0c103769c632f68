import type { Context } from "../definitions.js";
import type { Engine } from "../engine.js";
import { limitFault } from "../limits.js";
import type { Escape } from "../options.js";
import { Slots } from "../render/scope.js";
import { didYouMean } from "../suggest.js";
import type { Body, Evaluate } from "../syntax/ast.js";
import { ExpressionParser } from "../syntax/expressions.js";
import { Parser } from "../syntax/parser.js";
import { Fault, Site, Source } from "../syntax/source.js";
import { Compiler } from "./compiler.js";

/** One compiled template, partial or expression. */
export class Unit<Result = void> {
  readonly faults: Fault[] = [];
  body: Body = [];
  tagNames: ReadonlySet<string> = new Set();
  /** The steps that one run costs, apart from its loops. */
  weight = 0;
  run: Evaluate<Result | undefined> = () => undefined;

  constructor(readonly source: Source) {}

  get start(): Site {
    return new Site(this.source, 0, 0);
  }
}

const STEPS_PER_CHARACTER = 8;
/** How much text from data may stay compiled between renders. */
const MAX_REMEMBERED_LENGTH = 500_000;
const LENGTH_OF_AN_ENTRY = 200;

/** A template and its partials, which share one numbering of their variables. */
export class Library {
  readonly slots: Slots;
  /** The texts that the author wrote in quotes. */
  readonly quoted: Set<string>;
  private readonly partials: Map<string, Unit | undefined>;
  private readonly waiting: Unit[] = [];
  private readonly texts = new Map<string, Unit>();
  private readonly expressions = new Map<string, Unit<unknown>>();
  private rememberedLength = 0;
  private extension: Library | undefined;

  constructor(
    readonly engine: Engine,
    readonly escape: Escape,
    private readonly base?: Library,
  ) {
    this.slots = new Slots(base?.slots);
    this.quoted = new Set(base?.quoted);
    this.partials = new Map(base?.partials);
  }

  /** Where a render compiles what only it can know. That is a copy, so data cannot make a template grow for ever. */
  forRender(): Library {
    if (this.base) return this;
    if (!this.extension || this.extension.rememberedLength > MAX_REMEMBERED_LENGTH) {
      this.extension = new Library(this.engine, this.escape, this);
    }
    return this.extension;
  }

  /** Compiles a template, and every partial that it names. Those are in the result too, after it. */
  template(source: Source): [Unit, ...Unit[]] {
    const unit = new Unit(source);
    this.waiting.push(unit);
    return [unit, ...this.compileWaiting().slice(1)];
  }

  /** The partial is compiled after the template that names it, which lets partials name each other. */
  partial(name: string): Unit | undefined {
    if (!this.partials.has(name)) {
      const source = this.engine.partialSource(name);
      const unit = source && new Unit(source);
      this.partials.set(name, unit);
      if (unit) this.waiting.push(unit);
    }
    return this.partials.get(name);
  }

  partialNow(name: string): Unit | undefined {
    if (!this.partials.has(name)) this.rememberedLength += LENGTH_OF_AN_ENTRY + name.length;
    const unit = this.partial(name);
    this.compileWaiting();
    return unit;
  }

  unknownPartial(name: string, site: Site): Fault {
    const message = `There is no partial named ${JSON.stringify(name.slice(0, 100))}`;
    return new Fault("unknown_partial", site, message, didYouMean(name, this.engine.partialNames()));
  }

  text(text: string, file: string | undefined, context: Context): Unit {
    const key = file === undefined ? text : `${file}\0${text}`;
    return this.remembered(this.texts, key, context, () => this.template(new Source(text, { file }, !file))[0]);
  }

  expression(text: string, context: Context): Unit<unknown> {
    return this.remembered(this.expressions, text, context, () => {
      const unit = new Unit<unknown>(new Source(text, {}, true));
      this.build(unit, (compiler) => {
        const parser = new ExpressionParser(this.engine, unit.source, 0, text);
        const expression = parser.condition(() => parser.pipeline());
        parser.finish();
        return compiler.value(expression);
      });
      return unit;
    });
  }

  private remembered<Found>(cache: Map<string, Found>, key: string, context: Context, compile: () => Found): Found {
    context.spend(key.length >> 4);
    let found = cache.get(key);
    if (!found) {
      context.spend(LENGTH_OF_AN_ENTRY + key.length * STEPS_PER_CHARACTER);
      this.rememberedLength += LENGTH_OF_AN_ENTRY + key.length;
      cache.set(key, (found = compile()));
    }
    return found;
  }

  private compileWaiting(): Unit[] {
    for (const unit of this.waiting) {
      this.build(unit, (compiler) => {
        const parser = new Parser(unit.source, this.engine, unit.faults);
        unit.body = parser.parse();
        unit.tagNames = parser.tagNames;
        return compiler.body(unit.body);
      });
    }
    return this.waiting.splice(0);
  }

  private build<Result>(unit: Unit<Result>, compile: (compiler: Compiler) => Evaluate<Result>): void {
    const compiler = new Compiler(this, unit.faults);
    try {
      unit.run = compile(compiler);
      unit.weight = compiler.weight;
    } catch (error) {
      unit.faults.push(error instanceof Fault ? error : limitFault(error, unit.start));
    }
    unit.faults.sort((a, b) => a.site.start - b.site.start);
  }
}
