import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";
import type { Choice } from "./choice.js";

interface Props<Value extends string> {
  label: string;
  /** Shows the label above the control. Otherwise only assistive technology reads it. */
  labelled?: boolean;
  /** Keeps a form from being sent while the first choice, which has an empty value, is chosen. */
  required?: boolean;
  choices: readonly Choice<Value>[];
  value: Value;
  onChange: (value: Value) => void;
}

export function Select<Value extends string>(props: Props<Value>): ReactNode {
  const { label, labelled, required, choices, value, onChange } = props;
  return (
    <label className="field">
      {labelled && <span>{label}</span>}
      <span className="select">
        <select
          className="input"
          aria-label={label}
          required={required}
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
