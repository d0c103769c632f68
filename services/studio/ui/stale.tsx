import type { ReactNode } from "react";

/** What stays on screen while its successor loads. It fades, and nothing in it can be used. */
export function Stale({ when, children }: { when: boolean; children: ReactNode }): ReactNode {
  return (
    <div className="stale" inert={when}>
      {children}
    </div>
  );
}
