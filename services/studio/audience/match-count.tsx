import type { ReactNode } from "react";
import type { Match } from "../api/types.js";
import type { Answer } from "../api/use-answer.js";
import { countOf } from "../format/text.js";

function describe({ data, current, error }: Answer<Match>): string {
  if (error) return error.message;
  return current && data ? countOf(data.count, "person matches", "people match") : "Counting…";
}

export function MatchCount({ matches }: { matches: Answer<Match> | undefined }): ReactNode {
  return (
    <span className="muted" role="status">
      {matches ? describe(matches) : "Finish each condition"}
    </span>
  );
}
