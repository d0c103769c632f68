import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";
import type { Choice } from "./choice.js";

interface Props<Value extends string> {
  label: string;
  /** Shows the label above the control. Otherwise only assistive technology reads it. */
  labelled?: boolean;
  choices: readonly Choice<Value>[];
  value: Value;
  onChange: (value: Value) => void;
}

export function Select<Value extends string>({ label, labelled, choices, value, onChange }: Props<Value>): ReactNode {
  return (
    <label className="field">
      {labelled && <span>{label}</span>}
      <span className="select">
        <select
          className="input"
          aria-label={label}
          value={value}
          onChange={(event) => onChange(event.target.value as Value)}
        >
          {choices.map((choice) => (
            <option key={choice.value} value={choice.value}>
              {choice.label}
            </option>
          ))}
        </select>
        <ChevronDown />
      </span>
    </label>
  );
}
