import { X } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../ui/icon-button.js";
import { Select } from "../ui/select.js";
import { type Condition, needsValue, TESTS } from "./conditions.js";

interface Props {
  condition: Condition;
  /** The id of a datalist of attribute names. */
  suggestions: string;
  onChange: (condition: Condition) => void;
  onRemove: () => void;
}

export function ConditionRow({ condition, suggestions, onChange, onRemove }: Props): ReactNode {
  return (
    <div className="condition">
      <input
        className="input"
        aria-label="Attribute"
        placeholder="Attribute"
        list={suggestions}
        value={condition.field}
        onChange={(event) => onChange({ ...condition, field: event.target.value })}
      />
      <Select
        label="Test"
        choices={TESTS}
        value={condition.test}
        onChange={(test) => onChange({ ...condition, test })}
      />
      {needsValue(condition) && (
        <input
          className="input"
          aria-label="Value"
          placeholder={
            condition.test === "in" ? "a, b, c" : /^(within|older)/.test(condition.test) ? "7 days" : "Value"
          }
          value={condition.value}
          onChange={(event) => onChange({ ...condition, value: event.target.value })}
        />
      )}
      <IconButton icon={X} label="Remove this condition" onClick={onRemove} />
    </div>
  );
}
