import type { ReactNode } from "react";
import { formatMoment, formatRelative } from "../format/time.js";

export function Time({ value }: { value: string }): ReactNode {
  return (
    <time className="muted" dateTime={value} title={formatMoment(value)}>
      {formatRelative(value)}
    </time>
  );
}
