import { memo } from "../../core/memo.js";
import type { Problem } from "../../core/problems.js";
import type { Channel } from "../../core/vocabulary.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import { Liquid, fragment } from "../../liquid/index.js";
import type { Escape, Inspection, LiquidOptions, Outcome, PartialSource } from "../../liquid/options.js";
import type { Position } from "../../liquid/problems.js";
import { type Format, localeOfFile, type LocalFiles, type SourceFile } from "../files.js";
import type { CompileOptions } from "../options.js";
import { projectPath } from "../paths.js";
import { Skip } from "../skip.js";
import { Expander, splitPartials, withoutFinalNewline, type Expansion } from "../syntax/expand.js";
import type { MappedText } from "../syntax/mapped-text.js";
import type { Places } from "../syntax/places.js";
import { lineStarts } from "../syntax/search.js";
import { liquidTokens, type Tokenize } from "../syntax/tokens.js";
import { messageTags } from "../tags.js";
import type { Run } from "./run.js";

export interface Program {
  /** Gives the output, or adds its problems to the run under the field's name. */
  render(run: Run, field: string): string | undefined;
  inspect(): Inspection;
}

export interface LanguageSettings {
  dialect: string;
  topicName: string | undefined;
  options: CompileOptions;
  places: Places;
}

/** Liquid as one locale of one template sees it, in one format: its dialect, tags and snippets. */
export class Language {
  readonly tokenize: Tokenize;
  private readonly snippets: Record<string, unknown>;

  constructor(
    private readonly files: LocalFiles,
    private readonly format: Format,
    private readonly settings: LanguageSettings,
    private readonly channel: Channel,
  ) {
    const liquid = this.engine(new Map());
    this.tokenize = (text) => liquidTokens(liquid, text);
    this.snippets = Object.fromEntries(
      files.names("_snippets").flatMap((name) => {
        const snippet = this.snippet(name);
        return snippet ? [[name, fragment(snippet.source, { file: snippet.file })]] : [];
      }),
    );
  }

  /** @throws AuthorFault */
  expand(body: MappedText, layout?: SourceFile): Expansion {
    return new Expander(this.files, this.format, this.tokenize).expand(body, layout);
  }

  /** `fieldLocale` is the language of what the document takes from template.yaml. A file's is in its name. */
  compile(document: MappedText, escape: Escape, fieldLocale?: string): Program | Problem[] {
    const { dialect, places, options } = this.settings;
    const { main, partials } = splitPartials(document);
    const starts = new Map([...partials].map(([name, { text }]) => [name, lineStarts(text)]));
    const placed = <Found extends Position>(found: Found): Found => {
      const partial = partials.get(found.file ?? "");
      if (!partial) return found;
      const offset = (starts.get(found.file ?? "")?.[found.line - 1] ?? 0) + found.column - 1;
      return { ...found, ...places.of(partial.originOf(offset)) };
    };

    const locate = (offset: number): ReturnType<Places["of"]> => places.of(main.originOf(offset));
    const localeOf = memo((file) => (file.endsWith("/template.yaml") ? fieldLocale : localeOfFile(file)));
    const textLocale = (place: Position): string => localeOf(placed(place).file ?? "") ?? options.locale;
    const { tracer: note } = options;
    const tracer: LiquidOptions["tracer"] = note && ((kind, at, text) => note(this.channel, kind, placed(at), text));
    const compiled = this.engine(partials, { textLocale, tracer }).tryCompile(main.text, { escape, locate });
    if (!compiled.ok) return compiled.problems.map(placed);

    const template = compiled.value;
    return {
      render: (run, field) => {
        run.data.snippets = this.snippets;
        if (run.skip) return undefined;
        let outcome: Outcome<string>;
        try {
          outcome = template.tryRender(run.data, run.options);
        } catch (skip) {
          if (!(skip instanceof Skip)) throw skip;
          run.skip = { code: "by_template", message: skip.why, ...placed(skip.position), channel: run.channel, field };
          run.problems.push(run.skip);
          return undefined;
        }
        if (outcome.ok) return outcome.value;
        for (const problem of outcome.problems) {
          const path =
            problem.path === undefined || isLoaded(run, problem.path)
              ? problem.path
              : contextPaths(dialect, problem.path)[0];
          run.problems.push({ ...placed(problem), path, channel: run.channel, field });
        }
        return undefined;
      },
      inspect() {
        const inspection = template.inspect();
        return {
          ...inspection,
          references: inspection.references.map(placed),
          mistakes: inspection.mistakes.map(placed),
        };
      },
    };
  }

  private engine(
    partials: ReadonlyMap<string, MappedText>,
    more?: Pick<LiquidOptions, "textLocale" | "tracer">,
  ): Liquid {
    const { dialect, topicName, options } = this.settings;
    return new Liquid({
      dialect,
      ...more,
      filters: options.filters,
      tags: { ...messageTags(topicName, this.format !== "txt"), ...options.tags },
      limits: options.limits,
      partials: (name) => {
        const written = partials.get(name);
        return written ? { source: written.text, file: name } : (this.snippet(name) ?? this.layout(name));
      },
    });
  }

  private snippet(name: string): PartialSource | undefined {
    return partialOf(this.files.shared("_snippets", name, this.format));
  }

  private layout(name: string): PartialSource | undefined {
    return partialOf(this.files.shared("_layouts", name, this.format));
  }
}

/** Whether a path is in a collection or a feed, and so the same in every dialect. */
function isLoaded({ view, data }: Run, path: string): boolean {
  return Object.entries(view?.roots ?? {}).some(([root, value]) => data[root] === value && path.startsWith(`${root}.`));
}

function partialOf(file: SourceFile | undefined): PartialSource | undefined {
  return file && { source: withoutFinalNewline(file.content).text, file: projectPath(file.path) };
}
