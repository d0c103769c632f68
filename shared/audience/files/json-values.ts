import { DearlyError } from "../../core/errors.js";

/** The text of one person, not yet parsed. */
export interface JsonValue {
  line: number;
  text: string;
}

const MAX_VALUE_LENGTH = 16 * 2 ** 20;

/** Each line that is not blank, a comment or a code fence. A broken line then costs only itself. */
export async function* valuesByLine(blocks: AsyncIterable<string>): AsyncGenerator<JsonValue[]> {
  let line = 0;
  for await (const block of blocks) {
    const lines = block.replace(/\n$/, "").split("\n");
    const values = lines.map((text) => ({ line: ++line, text: text.trim().replace(/,$/, "") }));
    yield values.filter(({ text }) => !/^($|\/\/|```)/.test(text));
  }
}

/**
 * Finds where each item of a list begins and ends, or each object of a series, and leaves parsing to `JSON.parse`.
 * Streaming parsers know no line numbers, and give up on the whole file at one bad item.
 */
export async function* valuesByBrackets(blocks: AsyncIterable<string>, label: string): AsyncGenerator<JsonValue[]> {
  const scanner = new Scanner();
  for await (const block of blocks) {
    yield scanner.scan(block);
    if (scanner.held.length > MAX_VALUE_LENGTH) {
      const message = `${label}: the value on line ${scanner.startLine} is over 16 MB. Make the file a list of people.`;
      throw new DearlyError("too_large", message);
    }
  }
  const last = scanner.scan("\n");
  if (scanner.unfinished) {
    const fix = `Look for a missing quote or bracket from line ${scanner.startLine} on, or export it again.`;
    throw new DearlyError("invalid_input", `${label} is not valid JSON: it ends too soon. ${fix}`);
  }
  yield last;
}

class Scanner {
  /** The part of the current value that came in earlier blocks. */
  held = "";
  startLine = 1;
  #line = 1;
  #place: "between" | "comment" | "value" | "string" | "escape" = "between";
  #depth = 0;
  #inList = false;

  get unfinished(): boolean {
    return this.#inList || this.#place !== "between";
  }

  scan(block: string): JsonValue[] {
    const values: JsonValue[] = [];
    let start = 0;
    for (let at = 0; at < block.length; at++) {
      const character = block.charAt(at);
      if (this.#place === "value" && this.#depth === 0 && ",]{\n".includes(character)) {
        values.push({ line: this.startLine, text: this.held + block.slice(start, at) });
        this.held = "";
        this.#place = "between";
      }
      if (this.#place === "between") {
        this.#stepBetween(character);
        start = at;
      }
      this.#stepWithin(character);
      if (character === "\n") this.#line += 1;
    }
    if (this.#place !== "between" && this.#place !== "comment") this.held += block.slice(start);
    return values;
  }

  #stepBetween(character: string): void {
    if (character === "[" && !this.#inList) this.#inList = true;
    else if (character === "]") this.#inList = false;
    else if (character === "/" || character === "`") this.#place = "comment";
    else if (character !== "," && character.trim() !== "") {
      this.#place = "value";
      this.startLine = this.#line;
    }
  }

  #stepWithin(character: string): void {
    switch (this.#place) {
      case "string":
        if (character === "\\") this.#place = "escape";
        else if (character === '"') this.#place = "value";
        break;
      case "escape":
        this.#place = "string";
        break;
      case "value":
        if (character === '"') this.#place = "string";
        else if (character === "{" || character === "[") this.#depth += 1;
        else if ((character === "}" || character === "]") && this.#depth > 0) this.#depth -= 1;
        break;
      case "comment":
        if (character === "\n") this.#place = "between";
        break;
      case "between":
        break;
    }
  }
}
