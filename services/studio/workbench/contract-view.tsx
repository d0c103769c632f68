import { Braces } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Skeleton } from "../ui/skeleton.js";
import type { Review } from "./use-review.js";

export function ContractView({ contract }: Pick<Review, "contract">): ReactNode {
  if (contract === undefined) return <Skeleton />;
  if (contract === null) {
    return (
      <EmptyState icon={Braces} title="No contract yet">
        Fix the template's errors to see the data that it reads.
      </EmptyState>
    );
  }

  const groups = [
    { title: "Required", note: "A message fails without these", paths: contract.required },
    { title: "Optional", note: "These have a fallback, or only choose a branch", paths: contract.optional },
    ...(contract.loaded ? [{ title: "Loaded", note: "From collections and feeds", paths: contract.loaded }] : []),
  ];
  return (
    <div className="stage">
      {groups.map(({ title, note, paths }) => (
        <Card key={title} title={title} actions={<span className="muted small">{note}</span>}>
          <ul className="row wrap">
            {paths.map((path) => (
              <li key={path}>
                <code className="key">{path}</code>
              </li>
            ))}
            {paths.length === 0 && <li className="muted">None</li>}
          </ul>
        </Card>
      ))}
      <details>
        <summary>JSON Schema</summary>
        <pre className="padded text-part">{JSON.stringify(contract.schema, null, 2)}</pre>
      </details>
    </div>
  );
}
