import { distance } from "fastest-levenshtein";

/** The known name that a mistyped one most likely means. */
export function closestName(typed: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const name of known) {
    const apart = distance(typed.toLowerCase(), name.toLowerCase());
    if (apart < bestDistance && apart < name.length) [best, bestDistance] = [name, apart];
  }
  return best;
}
