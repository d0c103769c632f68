import { rangeOf, type Range } from "../syntax/mapped-text.js";
import { COMMENT_OR_TAG, ENDING_ELEMENTS } from "./html/markup.js";

interface Loss extends Range {
  message: string;
  hint: string;
}

/** Finds the first mistake for which MJML would drop or garble content without a word. The markup has no Liquid. */
export function lostContent(written: string): Loss | undefined {
  const markup = written.replace(/<!--[^]*?(?:-->|$)|<[?!][^<>]*>/g, (found) => " ".repeat(found.length));
  let holder: (Range & { name: string }) | undefined;
  let done = 0;
  for (const tag of markup.matchAll(COMMENT_OR_TAG)) {
    const [, closing, name = "", attributes = ""] = tag;
    const range = rangeOf(tag);
    const words = holder ? null : /[\p{L}\p{N}\p{Extended_Pictographic}]+/u.exec(markup.slice(done, range.start));
    if (words) {
      const message = "MJML leaves out text that is not inside an element such as mj-text";
      return { ...rangeOf(words, done), message, hint: "Put it in <mj-text>, or in a comment." };
    }
    done = range.end;

    if (!holder) {
      if (!closing && ENDING_ELEMENTS.test(name) && !attributes.endsWith("/")) holder = { ...range, name };
    } else if (closing && name === holder.name) {
      holder = undefined;
    } else if (/^mj(-|ml$)/.test(name)) {
      const message = `This ${holder.name} is still open at <${closing}${name}>`;
      return { ...holder, message, hint: `Close it with </${holder.name}> first. It can hold HTML, but no MJML.` };
    }
  }
  return undefined;
}
