import type { ReactNode } from "react";
import type { Tone } from "./tone.js";

export interface TimelineItem {
  title: string;
  tone: Tone;
  detail?: ReactNode;
  aside?: ReactNode;
  /** Set in below it. */
  inner?: readonly TimelineItem[];
}

export function Timeline({ items }: { items: readonly TimelineItem[] }): ReactNode {
  return (
    <ol className="timeline">
      {items.map(({ title, tone, detail, aside, inner = [] }, index) => (
        <li key={index}>
          <span className="dot" data-tone={tone} />
          <div className="grow">
            <div className="row wrap spread">
              <strong>{title}</strong>
              <span className="muted small">{aside}</span>
            </div>
            {detail && <div className="muted">{detail}</div>}
            {inner.length > 0 && <Timeline items={inner} />}
          </div>
        </li>
      ))}
    </ol>
  );
}
