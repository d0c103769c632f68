import { storableText } from "../core/json-file.js";
import { defineTag } from "../liquid/definitions.js";
import type { Position } from "../liquid/problems.js";
import type { State } from "../liquid/render/state.js";

const LONGEST_REASON = 200;
const NO_REASON = "The template skips this message";

/** Thrown through the engine to end a render. It is not an Error, since a stack for each person would be slow. */
export class Skip {
  constructor(
    readonly why: string,
    readonly position: Position,
  ) {}
}

/** `{% skip "why" %}` */
export const skipTag = defineTag({
  parameters: [{ name: "why", type: "text", default: "" }],
  endsRender: true,
  run([why], context) {
    const line = storableText(why.slice(0, LONGEST_REASON)).replace(/[\s\p{Cc}]+/gu, " ");
    throw new Skip(line.trim() || NO_REASON, (context as State).caller.position);
  },
});
