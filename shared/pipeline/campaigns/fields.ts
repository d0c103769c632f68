import type { Project } from "../../config/project.js";
import { isAttributes } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { KeyPath } from "../../core/schema-issues.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { YamlPlace } from "../../core/yaml-file.js";
import { Liquid } from "../../liquid/index.js";
import type { Escape, Reference } from "../../liquid/options.js";
import type { Field, Place } from "./types.js";

/** Text that is one output and nothing else. The group is all but its closing braces. */
const LONE_OUTPUT = /^(\{\{(?:(?!\}\})[^])*?)\s*-?\}\}$/;
const ENDS_AS_JSON = /\|\s*(?:json|to_json|jsonify)$/;

/** Compiles the Liquid in a campaign's file, and notes its problems rather than stop at the first. */
export class Fields {
  readonly problems: Problem[] = [];
  readonly #liquid: Liquid;
  #references: Reference[] = [];

  constructor(
    { plugins, liquid }: Project,
    private readonly file: { path: string; text: string; locate(path: KeyPath): YamlPlace },
  ) {
    this.#liquid = new Liquid({ filters: plugins.filters, tags: plugins.tags, limits: liquid.limits });
  }

  /** The data paths read by what has been compiled since the last call. */
  takeReferences(): Reference[] {
    return this.#references.splice(0);
  }

  placeOf(path: KeyPath): Place {
    const { line, column, length } = this.file.locate(path);
    return { file: this.file.path, line, column, length };
  }

  refuse(path: KeyPath, message: string, hint?: string): void {
    this.problems.push({ code: "invalid_value", message, hint, ...this.placeOf(path) });
  }

  text(path: KeyPath, written: string, escape?: Escape): Field<string> {
    return this.#compile(path, written, { source: written, escape });
  }

  condition(path: KeyPath, written: string): Field<boolean> {
    if (/^\{[{%]|%\}/.test(written)) {
      this.refuse(path, "A condition is written without braces", 'As in: customer.plan == "pro"');
      return () => false;
    }
    const lead = "{% if ";
    const render = this.#compile(path, written, { source: `${lead}${written} %}yes{% endif %}`, lead: lead.length });
    return (scope) => render(scope) === "yes";
  }

  /** Milliseconds since the epoch. The date is read as the `date` filter reads it, in the person's zone. */
  instant(path: KeyPath, written: string): Field<number> {
    const value = this.value(path, written);
    const seconds = this.#liquid.compile('{{ wait_until | date: "%s" }}');
    return (scope) => {
      const date = value(scope);
      if (scope.problems.length > 0) return 0;
      const outcome = seconds.tryRender({ wait_until: date }, scope.options);
      if (!outcome.ok) scope.problems.push(...outcome.problems.map((found) => ({ ...found, ...this.placeOf(path) })));
      return outcome.ok ? Number(outcome.value) * 1000 : 0;
    };
  }

  /** JSON whose texts are each rendered on their own. A lone output keeps its type, so `false` does not become text. */
  value(path: KeyPath, written: unknown): Field<unknown> {
    if (isAttributes(written)) return this.values(path, written);
    if (Array.isArray(written)) {
      const items = written.map((item, index) => this.value([...path, index], item));
      return (scope) => items.map((item) => item(scope));
    }
    if (typeof written !== "string") return () => written;

    const [, output] = LONE_OUTPUT.exec(written) ?? [];
    if (output === undefined) return this.text(path, written);
    const json = this.#compile(path, written, { source: ENDS_AS_JSON.test(output) ? written : `${output} | json }}` });
    return (scope) => JSON.parse(json(scope) || "null") as unknown;
  }

  values(path: KeyPath, written: Attributes = {}): Field<Attributes> {
    const fields = Object.entries(written).map(([key, value]) => [key, this.value([...path, key], value)] as const);
    return (scope) => Object.fromEntries(fields.map(([key, field]) => [key, field(scope)]));
  }

  /** `lead` counts the characters that `source` has before what the author wrote. */
  #compile(path: KeyPath, written: string, liquid: { source: string; lead?: number; escape?: Escape }): Field<string> {
    const { source, lead = 0, escape } = liquid;
    const { line, column, offset, length } = this.file.locate(path);
    // Where YAML has changed the text, by escapes or folding, problems point at its start.
    const start = written.includes("\n") ? -1 : this.file.text.slice(offset, offset + length).indexOf(written);
    const isOnFirstLine = start === 0 || start === 1;
    const locate = (at: number): { file: string; line: number; column: number } => ({
      file: this.file.path,
      line,
      column: isOnFirstLine ? column + start + Math.max(0, at - lead) : column,
    });

    const compiled = this.#liquid.tryCompile(source, { escape, locate });
    if (!compiled.ok) {
      this.problems.push(...compiled.problems);
      return () => "";
    }
    this.#references.push(...compiled.value.inspect().references);
    return (scope) => {
      const outcome = compiled.value.tryRender(scope.data, scope.options);
      if (!outcome.ok) scope.problems.push(...outcome.problems);
      return outcome.ok ? outcome.value : "";
    };
  }
}
