import { CircleAlert, CircleCheck, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Finding } from "../editor/marks.js";
import { countOf } from "../format/text.js";
import { ProblemText } from "../messages/problem-text.js";
import type { Review } from "./use-review.js";

const LOOKS = { error: { tone: "bad", Icon: CircleAlert }, warning: { tone: "warn", Icon: TriangleAlert } };

export function FindingList({ review, onPick }: { review: Review; onPick: (finding: Finding) => void }): ReactNode {
  const { findings } = review;
  const clean = review.messages && findings.length === 0;
  const idle = review.error ? "Not checked" : "Checking…";

  return (
    <section className="findings" aria-label="Problems">
      <p className="row muted small" role="status">
        {clean && <CircleCheck className="toned" data-tone="good" />}
        {clean ? "No problems" : review.messages ? countOf(findings.length, "problem") : idle}
        {findings.some(({ code }) => code === "missing_data") && " · The preview's values are under Data"}
      </p>
      <ul>
        {findings.map((finding, index) => {
          const { tone, Icon } = LOOKS[finding.severity];
          return (
            <li key={index}>
              <button type="button" className="list-button" onClick={() => onPick(finding)}>
                <Icon className="toned" data-tone={tone} role="img" aria-label={finding.severity} />
                <ProblemText problem={finding} />
              </button>
            </li>
          );
        })}
      </ul>
    </section>
  );
}
