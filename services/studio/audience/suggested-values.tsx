import type { ReactNode } from "react";
import { withParams } from "../api/client.js";
import type { FilterValues } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { type Condition, isList, itemsOf } from "./conditions.js";

interface Props {
  condition: Condition;
  onChange: (condition: Condition) => void;
}

/** The values that people have, to click. A second one makes "is" into "is one of". */
export function SuggestedValues({ condition, onChange }: Props): ReactNode {
  const route = withParams("/filters/values", { field: condition.field });
  const items = useResource<FilterValues>(route, { staleTime: 30_000 }).data?.items ?? [];
  const typed = isList(condition) ? itemsOf(condition.value) : [condition.value.trim()];
  // Half a word in the box is a search, which the click replaces.
  const chosen = isList(condition) ? typed : typed.filter((text) => items.some(({ value }) => value === text));

  function toggle(value: string): void {
    const next = chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value];
    const kept = next.some((text) => text.includes(",")) ? next.slice(-1) : next;
    const [one, several] = /^(ne|not_in)$/.test(condition.test) ? (["ne", "not_in"] as const) : (["eq", "in"] as const);
    onChange({ ...condition, test: kept.length > 1 ? several : one, value: kept.join(", ") });
  }

  if (items.length === 0) return null;
  return (
    <div className="suggestions" role="group" aria-label="Suggestions">
      {items.map(({ value, count }) => (
        <button key={value} type="button" aria-pressed={chosen.includes(value)} onClick={() => toggle(value)}>
          <span className="truncate">{value}</span> <span className="muted">{formatCount(count)}</span>
        </button>
      ))}
    </div>
  );
}
