import { closest, distance } from "fastest-levenshtein";

const MAX_NAME_LENGTH = 64;
const MAX_CANDIDATES = 500;

const simplified = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, "");

/** The known name that was most likely meant. Case and separators do not count as differences. */
export function suggest(typed: string, known: readonly string[]): string | undefined {
  const names = known.slice(0, MAX_CANDIDATES).filter((name) => name !== typed && name.length <= MAX_NAME_LENGTH);
  if (names.length === 0 || typed.length > MAX_NAME_LENGTH) return undefined;
  const wanted = simplified(typed);
  const candidates = names.map(simplified);
  const nearest = closest(wanted, candidates);
  const allowed = Math.min(wanted.length - 1, wanted.length > 3 ? 2 : 1);
  return distance(wanted, nearest) <= allowed ? names[candidates.indexOf(nearest)] : undefined;
}

export function didYouMean(typed: string, known: readonly string[]): string | undefined {
  const meant = suggest(typed, known);
  return meant === undefined ? undefined : `Did you mean ${meant}?`;
}
