import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Cause } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { describeCause, STATUS_TONES } from "./statuses.js";

/** One group of failed or skipped deliveries. Given `onOpen`, it is a button. */
export function CauseRow({ cause, onOpen }: { cause: Cause; onOpen?: () => void }): ReactNode {
  const examples = [...new Set(cause.examples.flatMap(({ to, line }) => to ?? (line ? `line ${line}` : [])))];
  // With no key to blame, the count's words say only where the fault is.
  const reason = cause.code === "bad_value" && cause.path === null && cause.problem?.message;
  const content = (
    <>
      <span className="dot" data-tone={STATUS_TONES[cause.status]} />
      <span className="lines">
        <strong>
          {formatCount(cause.count)} {describeCause(cause)}
        </strong>
        <span className="muted small truncate">{[reason, examples.join(", ")].filter(Boolean).join(" · ")}</span>
      </span>
    </>
  );
  return (
    <li>
      {onOpen ? (
        <button type="button" className="list-button" onClick={onOpen}>
          {content}
          <ChevronRight className="muted" />
        </button>
      ) : (
        <div className="list-button">{content}</div>
      )}
    </li>
  );
}
