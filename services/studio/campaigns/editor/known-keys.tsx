import type { ReactNode } from "react";
import { useCompletions } from "../../api/resources.js";

/** Suggests the keys that stored data has under a root such as `customer`. */
export function KnownKeys({ id, root }: { id: string; root: string }): ReactNode {
  const keys = (useCompletions()?.keys ?? []).filter((key) => key.startsWith(`${root}.`) && !key.includes("["));
  return (
    <datalist id={id}>
      {keys.map((key) => (
        <option key={key} value={key.slice(root.length + 1)} />
      ))}
    </datalist>
  );
}
