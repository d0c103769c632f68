import { structuredPatch } from "diff";
import type { ReactNode } from "react";

interface Props {
  path: string;
  before: string | undefined;
  after: string | undefined;
}

const LINE_TAGS: Record<string, "ins" | "del"> = { "+": "ins", "-": "del" };

export function FileDiff({ path, before = "", after = "" }: Props): ReactNode {
  const { hunks } = structuredPatch(path, path, before, after, undefined, undefined, { context: 3 });
  return (
    <section className="card divided diff" aria-label={path}>
      <h3>{path}</h3>
      {hunks.map((hunk) => (
        <pre key={hunk.oldStart}>
          {hunk.lines.map((line, index) => {
            const Line = LINE_TAGS[line.charAt(0)] ?? "span";
            return <Line key={index}>{`${line.charAt(0)} ${line.slice(1)}`}</Line>;
          })}
        </pre>
      ))}
    </section>
  );
}
