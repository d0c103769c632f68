import { rangeOf, type Range } from "../syntax/mapped-text.js";
import { COMMENT_OR_TAG, ENDING_ELEMENTS } from "./html/markup.js";

interface Loss extends Range {
  message: string;
  hint: string;
  /** A typing mistake, which no reader would miss. */
  isStray?: boolean;
}

const WORDS = /[\p{L}\p{N}\p{Extended_Pictographic}]+/gu;
/** In some scripts, one character is a word. */
const ONE_LETTER = /^[\p{Cased}\d]$/u;

/** Finds what MJML would drop or garble without a word, up to the first loss that matters. The markup has no Liquid. */
export function lostContent(written: string): Loss[] {
  const strays: Loss[] = [];
  const markup = written.replace(/<!--[^]*?(?:-->|$)|<[?!][^<>]*>/g, (found) => " ".repeat(found.length));
  let holder: (Range & { name: string }) | undefined;
  let done = 0;
  for (const tag of markup.matchAll(COMMENT_OR_TAG)) {
    const [, closing, name = "", attributes = ""] = tag;
    const range = rangeOf(tag);
    const words = holder ? [] : [...markup.slice(done, range.start).matchAll(WORDS)];
    if (words[0]) {
      const isStray = words.length === 1 && ONE_LETTER.test(words[0][0]);
      const message = "MJML leaves out text that is not inside an element such as mj-text";
      const hint = isStray ? "Remove it, or put it in <mj-text>." : "Put it in <mj-text>, or in a comment.";
      const loss = { ...rangeOf(words[0], done), message, hint, isStray };
      if (!isStray) return [loss];
      strays.push(loss);
    }
    done = range.end;

    if (!holder) {
      if (!closing && ENDING_ELEMENTS.test(name) && !attributes.endsWith("/")) holder = { ...range, name };
    } else if (closing && name === holder.name) {
      holder = undefined;
    } else if (/^mj(-|ml$)/.test(name)) {
      const message = `This ${holder.name} is still open at <${closing}${name}>`;
      return [{ ...holder, message, hint: `Close it with </${holder.name}> first. It can hold HTML, but no MJML.` }];
    }
  }
  return strays;
}
