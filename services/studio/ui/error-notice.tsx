import type { ReactNode } from "react";
import { problemsOf } from "../api/client.js";
import { ProblemText } from "../messages/problem-text.js";
import { Notice } from "./notice.js";

export function ErrorNotice({ lead, error }: { lead?: string; error: Error | null }): ReactNode {
  if (!error) return null;
  const unsaid = problemsOf(error).filter((problem) => !error.message.includes(problem.message));
  return (
    <Notice tone="bad">
      {lead && <strong>{lead} </strong>}
      {error.message}
      {unsaid.map((problem, index) => (
        <ProblemText key={index} problem={problem} />
      ))}
    </Notice>
  );
}
