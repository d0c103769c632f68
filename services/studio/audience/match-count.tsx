import type { ReactNode } from "react";
import type { Filter, Match } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { countOf } from "../format/text.js";

export function MatchCount({ filter }: { filter: Filter | undefined }): ReactNode {
  const { query, current } = useAnswer<Match>("/people/match", filter && { filter });
  const count = current && query.data ? countOf(query.data.count, "person matches", "people match") : "Counting…";
  return (
    <span className="muted" role="status">
      {filter ? (query.error?.message ?? count) : "Finish each condition"}
    </span>
  );
}
