import { readFileSync } from "node:fs";
import { CHECKOUT } from "./cli.js";

/** The code blocks of a page in docs/, in order. */
export function blocksOf(page: string) {
  const text = readFileSync(`${CHECKOUT}/docs/${page}`, "utf8");
  return [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code = ""]) => ({ language, code }));
}
