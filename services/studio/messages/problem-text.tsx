import type { ReactNode } from "react";
import type { Problem } from "../api/types.js";

function placeOf({ file, line }: Problem): string | undefined {
  const name = file?.split("/").at(-1);
  return name && line ? `${name}:${line}` : name;
}

export function ProblemText({ problem }: { problem: Problem }): ReactNode {
  return (
    <span className="problem-text">
      <span>
        <strong>{problem.message}</strong> <code className="muted">{placeOf(problem)}</code>
      </span>
      {problem.hint && <span className="muted">{problem.hint}</span>}
    </span>
  );
}
