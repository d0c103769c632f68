import { DEARLY } from "../installation.js";
import { cyan, dim, table, type Text } from "../terminal/text.js";

/** Why, and the arguments that follow "dearly". */
export type Step = [purpose: string, command: string];

export function stepLines(steps: readonly Step[]): Text[] {
  return table(steps.map(([purpose, command]) => [dim(purpose), cyan(`${DEARLY} ${command}`)]));
}

/** A path as it can be pasted into a shell. */
export const shellWord = (path: string): string =>
  /^[\w./@:+-]+$/.test(path) ? path : `'${path.replaceAll("'", String.raw`'\''`)}'`;
