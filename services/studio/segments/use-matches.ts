import type { Filter, Match } from "../api/types.js";
import { type Answer, useAnswer } from "../api/use-answer.js";

/** Who matches a filter. Nothing while it is unfinished. */
export function useMatches(filter: Filter | undefined, version?: string): Answer<Match> | undefined {
  const answer = useAnswer<Match>("/people/match", filter && { filter }, version);
  return filter && answer;
}
