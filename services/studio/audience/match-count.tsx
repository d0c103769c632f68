import type { ReactNode } from "react";
import type { Match } from "../api/types.js";
import type { Answer } from "../api/use-answer.js";
import { countOf } from "../format/text.js";

function describe({ query, current }: Answer<Match>): string {
  if (query.error) return query.error.message;
  return current && query.data ? countOf(query.data.count, "person matches", "people match") : "Counting…";
}

export function MatchCount({ matches }: { matches: Answer<Match> | undefined }): ReactNode {
  return (
    <span className="muted" role="status">
      {matches ? describe(matches) : "Finish each condition"}
    </span>
  );
}
