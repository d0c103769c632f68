import type { Problem } from "../../core/problems.js";
import { projectPath } from "../paths.js";
import type { TemplateSource } from "../types.js";
import type { AuthorFault, Origin } from "./mapped-text.js";
import { lastStartingBy, lineStarts } from "./search.js";

export interface Place {
  file?: string;
  line: number;
  column: number;
}

/** Turns offsets in a template's files into the lines and columns that people are shown. */
export class Places {
  private readonly starts = new Map<string, number[]>();

  constructor(private readonly source: TemplateSource) {}

  of(origin: Origin | undefined): Place {
    if (!origin) return { line: 1, column: 1 };
    const starts = this.starts.get(origin.path) ?? lineStarts(this.source.files[origin.path] ?? "");
    this.starts.set(origin.path, starts);
    const line = lastStartingBy(starts, origin.offset, (start) => start);
    return { file: projectPath(origin.path), line: line + 1, column: origin.offset - (starts[line] ?? 0) + 1 };
  }

  problemOf({ code, message, hint, origin, length }: AuthorFault): Problem {
    return { code, message, hint, ...this.of(origin), length };
  }
}
