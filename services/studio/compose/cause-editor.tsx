import { type ReactNode, useState } from "react";
import type { Problem } from "../api/types.js";
import { fileOf, type Finding } from "../editor/marks.js";
import { ProblemText } from "../messages/problem-text.js";
import { type Changes, manifestPath } from "../templates/files.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Notice } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { addFallback } from "../workbench/fallback.js";
import { FileEditor } from "../workbench/file-editor.js";
import type { Outline } from "../workbench/outline.js";
import type { Review } from "../workbench/use-review.js";
import { useVocabulary } from "../workbench/use-vocabulary.js";

interface Props {
  problem: Problem;
  outline: Outline;
  review: Review;
  change: (changes: Changes) => void;
}

export function CauseEditor({ problem, outline, review, change }: Props): ReactNode {
  const [fallback, setFallback] = useState("");
  const vocabulary = useVocabulary(outline);
  const findings = review.current ? review.findings : undefined;

  const remaining = review.findings.filter(({ code, path: key }) => code === problem.code && key === problem.path);
  // The line is shown once the first review has found it. After a send, it may have moved.
  const [reveal, setReveal] = useState<Finding>();
  if (!reveal && review.messages) setReveal(remaining[0] ?? { ...problem, severity: "error" });
  const path = [fileOf(reveal ?? problem)].find((file) => file && file in outline.files) ?? manifestPath(outline.name);

  const fixed = review.current && !review.findings.some(({ severity }) => severity === "error");
  const changes = problem.code === "missing_data" ? addFallback(outline.files, remaining, fallback) : {};

  return (
    <>
      {fixed ? (
        <Notice tone="good">This person's message now renders.</Notice>
      ) : (
        <Notice tone="bad">
          <ProblemText problem={remaining[0] ?? review.findings[0] ?? problem} />
        </Notice>
      )}
      {Object.keys(changes).length > 0 && may("editor") && (
        <form
          className="inline-form"
          onSubmit={(event) => {
            event.preventDefault();
            change(changes);
          }}
        >
          <TextField label="When it is missing, write" placeholder="Nothing" value={fallback} onChange={setFallback} />
          <Button type="submit" disabled={!review.current}>
            Add fallback
          </Button>
        </form>
      )}
      <div className="card framed-editor">
        <code className="file-bar muted">{path}</code>
        <FileEditor editing={{ outline, findings, reveal, vocabulary, change }} path={path} />
      </div>
    </>
  );
}
