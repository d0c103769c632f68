import type { ReactNode } from "react";
import type { Explanation } from "../api/types.js";
import { Badge } from "../ui/badge.js";

type Result = Explanation["tests"][number];

function foundIn({ test, found }: Result): string {
  if (found === null) return /^(not )?(related|all)\b/.test(test) ? "" : "They have no such attribute";
  const isCount = typeof found === "number" && /^(not )?(did|received|opened|clicked) /.test(test);
  if (isCount && found === 0) return "This has not happened";
  return isCount ? `This happened ${found === 1 ? "once" : `${found} times`}` : `Theirs is ${JSON.stringify(found)}`;
}

/** A filter's tests for one person, with those that kept them out marked. */
export function TestResults({ tests }: { tests: readonly Result[] }): ReactNode {
  return (
    <ul className="card divided test-results" aria-label="Tests">
      {tests.map((result, index) => (
        <li key={index}>
          <div className="stack tight">
            <code>{result.test}</code>
            <span className="muted small">{foundIn(result)}</span>
          </div>
          <Badge tone={result.passed ? "good" : result.decisive ? "bad" : "neutral"}>
            {result.passed ? "Passed" : result.decisive ? "Kept out" : "Not needed"}
          </Badge>
        </li>
      ))}
    </ul>
  );
}
