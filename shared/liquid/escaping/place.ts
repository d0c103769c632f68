import type { Escape } from "../options.js";
import { Scanner } from "./scanner.js";

const MAX_REMEMBERED = 2000;
const known = new Map<string, Place>();

/**
 * Where the output has got to in a document. Equal places are the same object, so a piece of the author's text
 * can remember where it leads, and is scanned only the first time it is printed.
 */
export class Place {
  /** Between tags, in a title, or in a quoted attribute of no special kind: escaping is all it takes, and the place stays. */
  readonly isSimple: boolean;
  readonly #steps = new Map<string, Place>();

  private constructor(readonly at: Readonly<Scanner>) {
    const isInside = (at.mode === "value" && at.quote !== "") || (at.mode === "rawText" && at.name === "");
    this.isSimple = at.mode === "text" || (isInside && at.content === "plain");
  }

  static of(scanner: Scanner): Place {
    const key = Object.values(scanner).join("\0");
    let place = known.get(key);
    if (!place) {
      if (known.size >= MAX_REMEMBERED) known.clear();
      known.set(key, (place = new Place(scanner)));
    }
    return place;
  }

  after(text: string): Place {
    if (text === "" || (this.at.mode === "text" && !text.includes("<"))) return this;
    const scanner = Object.assign(new Scanner(), this.at);
    scanner.read(text);
    return Place.of(scanner);
  }

  /** As `after`, for one of a few fixed characters. The answer is kept. */
  step(character: "/" | "?"): Place {
    let next = this.#steps.get(character);
    if (!next) this.#steps.set(character, (next = this.after(character)));
    return next;
  }
}

export const START_OF_HTML = Place.of(new Scanner());
export const START_OF_URL = Place.of(
  Object.assign(new Scanner(), { mode: "wholeUrl", content: "url", urlPart: "start" }),
);

/** Where each kind of template starts. */
export const STARTS: Readonly<Record<Escape, Place>> = {
  none: START_OF_HTML,
  html: START_OF_HTML,
  url: START_OF_URL,
  text: Place.of(Object.assign(new Scanner(), { mode: "prose" })),
};
